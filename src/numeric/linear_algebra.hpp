// The few decompositions that the project needs. Only linear_algebra.cpp sees Eigen, which is slow to compile.
#pragma once

#include <complex>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace ringdown {

using Complex = std::complex<double>;

/// Stored by columns.
class SquareMatrix {
 public:
  explicit SquareMatrix(std::size_t size = 0) : size_(size), cells_(size * size) {}

  std::size_t size() const { return size_; }
  double& operator()(std::size_t row, std::size_t column) { return cells_[column * size_ + row]; }
  double operator()(std::size_t row, std::size_t column) const { return cells_[column * size_ + row]; }
  double* data() { return cells_.data(); }
  const double* data() const { return cells_.data(); }

 private:
  std::size_t size_;
  std::vector<double> cells_;
};

/// Empty when the iteration does not converge.
std::vector<Complex> eigenvalues(const SquareMatrix& matrix);

struct SymmetricEigen {
  std::vector<double> values;  ///< In ascending order.
  SquareMatrix vectors;        ///< One in each column.
};

/// Reads the lower triangle.
SymmetricEigen symmetricEigen(const SquareMatrix& matrix);

/// Solves systems with one symmetric positive-definite matrix.
class Cholesky {
 public:
  /// Reads the lower triangle. Nothing when the matrix is not positive definite.
  static std::optional<Cholesky> of(SquareMatrix matrix);

  std::vector<double> solve(std::vector<double> right) const;
  SquareMatrix inverse() const;

 private:
  Cholesky() = default;

  SquareMatrix lower_;
};

/// Bins 0 to size / 2 of the discrete Fourier transform. The size is a power of two, at least 4.
std::vector<Complex> realSpectrum(const std::vector<double>& samples);

/// The same into `bins`, for many frames of one size.
void realSpectrum(std::span<const double> samples, std::span<Complex> bins);
/// Its inverse, times the size.
void realSamples(std::span<const Complex> bins, std::span<double> samples);
void complexSpectrum(std::span<const Complex> samples, std::span<Complex> bins);

}  // namespace ringdown
