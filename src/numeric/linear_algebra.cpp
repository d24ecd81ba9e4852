#include "numeric/linear_algebra.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <unsupported/Eigen/FFT>
#include <utility>

namespace ringdown {
namespace {

Eigen::MatrixXd toEigen(const SquareMatrix& matrix) {
  const auto size = static_cast<Eigen::Index>(matrix.size());
  return Eigen::Map<const Eigen::MatrixXd>(matrix.data(), size, size);
}

SquareMatrix fromEigen(const Eigen::MatrixXd& matrix) {
  SquareMatrix result(static_cast<std::size_t>(matrix.rows()));
  std::copy_n(matrix.data(), matrix.size(), result.data());
  return result;
}

/// It keeps each size's twiddle factors.
Eigen::FFT<double>& transform() {
  using Fourier = Eigen::FFT<double>;
  thread_local Fourier fourier({}, static_cast<Fourier::Flag>(Fourier::HalfSpectrum | Fourier::Unscaled));
  return fourier;
}

}  // namespace

std::vector<Complex> eigenvalues(const SquareMatrix& matrix) {
  if (matrix.size() == 0) return {};
  const Eigen::RealSchur<Eigen::MatrixXd> schur(toEigen(matrix), false);
  if (schur.info() != Eigen::Success) return {};
  // Reading the Schur form's diagonal blocks avoids compiling the code for eigenvectors.
  const Eigen::MatrixXd& blocks = schur.matrixT();
  std::vector<Complex> values;
  for (Eigen::Index i = 0; i < blocks.rows(); ++i) {
    if (i + 1 == blocks.rows() || blocks(i + 1, i) == 0) {
      values.emplace_back(blocks(i, i));
      continue;
    }
    const double half = (blocks(i, i) - blocks(i + 1, i + 1)) / 2;
    const double imaginary = std::sqrt(std::abs(half * half + blocks(i + 1, i) * blocks(i, i + 1)));
    values.emplace_back(blocks(i, i) - half, imaginary);
    values.emplace_back(blocks(i, i) - half, -imaginary);
    ++i;
  }
  return values;
}

SymmetricEigen symmetricEigen(const SquareMatrix& matrix) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(toEigen(matrix));
  const double* values = solver.eigenvalues().data();
  return {{values, values + matrix.size()}, fromEigen(solver.eigenvectors())};
}

std::optional<Cholesky> Cholesky::of(SquareMatrix matrix) {
  const auto size = static_cast<Eigen::Index>(matrix.size());
  Eigen::Map<Eigen::MatrixXd> cells(matrix.data(), size, size);
  if (Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(cells).info() != Eigen::Success) return std::nullopt;
  Cholesky result;
  result.lower_ = std::move(matrix);
  return result;
}

std::vector<double> Cholesky::solve(std::vector<double> right) const {
  const std::size_t size = lower_.size();
  for (std::size_t column = 0; column < size; ++column) {
    if (right[column] == 0) continue;
    const double value = right[column] /= lower_(column, column);
    for (std::size_t row = column + 1; row < size; ++row) right[row] -= lower_(row, column) * value;
  }
  for (std::size_t column = size; column-- > 0;) {
    double value = right[column];
    for (std::size_t row = column + 1; row < size; ++row) value -= lower_(row, column) * right[row];
    right[column] = value / lower_(column, column);
  }
  return right;
}

SquareMatrix Cholesky::inverse() const {
  SquareMatrix result(lower_.size());
  for (std::size_t column = 0; column < result.size(); ++column) {
    std::vector<double> unit(result.size());
    unit[column] = 1;
    unit = solve(std::move(unit));
    std::copy(unit.begin(), unit.end(), &result(0, column));
  }
  return result;
}

std::vector<Complex> realSpectrum(const std::vector<double>& samples) {
  std::vector<Complex> bins(samples.size() / 2 + 1);
  realSpectrum(samples, bins);
  return bins;
}

void realSpectrum(std::span<const double> samples, std::span<Complex> bins) {
  transform().fwd(bins.data(), samples.data(), std::ssize(samples));
}

void realSamples(std::span<const Complex> bins, std::span<double> samples) {
  transform().inv(samples.data(), bins.data(), std::ssize(samples));
}

void complexSpectrum(std::span<const Complex> samples, std::span<Complex> bins) {
  transform().fwd(bins.data(), samples.data(), std::ssize(samples));
}

}  // namespace ringdown
