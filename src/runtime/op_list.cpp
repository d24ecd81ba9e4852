#include "runtime/op_list.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <span>

namespace ringdown {

SectionChain::SectionChain(const KernelSet& kernels, const std::vector<StateSpace>& sections,
                           std::vector<std::size_t> stateOffsets)
    : kernels_(&kernels),
      lanes_(kernels.lanes / 2),
      depth_((sections.size() + lanes_ - 1) / lanes_),
      stateOffsets_(std::move(stateOffsets)),
      rows_(depth_ * lanes_ * sizeof(StateSpace)),
      state_(depth_ * lanes_ * 2 * sizeof(double)) {
  for (std::size_t section = 0; section < depth_ * lanes_; ++section) {
    const StateSpace form = section < sections.size() ? sections[section] : StateSpace{1, {1, 0}, {}, {{0, 1}, {}}};
    directForm_ &= form.out[0] == 1 && form.out[1] == 0 && form.next[0][1] == 1 && form.next[1][1] == 0;
    const auto fields = std::bit_cast<std::array<double, Chain::coefficients>>(form);
    for (std::size_t field = 0; field < fields.size(); ++field)
      rows_.data<double>()[cell(section, field, fields.size())] = fields[field];
    stateCells_.push_back(cell(section, 0, 2));
  }
}

std::size_t SectionChain::cell(std::size_t section, std::size_t field, std::size_t fields) const {
  return (section % depth_ * fields + field) * lanes_ + section / depth_;
}

void SectionChain::run(const Call& call, const Pass& pass) noexcept {
  auto* packed = state_.data<double>();
  const auto own = [&](std::size_t section) { return reinterpret_cast<double*>(pass.state + stateOffsets_[section]); };
  // The padding has no node to be reset with.
  if (stateOffsets_.size() < depth_ * lanes_) std::fill_n(packed, depth_ * lanes_ * 2, 0.0);
  for (std::size_t section = 0; section < stateOffsets_.size(); ++section) {
    packed[stateCells_[section]] = own(section)[0];
    packed[stateCells_[section] + lanes_] = own(section)[1];
  }
  kernels_->runChain({static_cast<int>(depth_), directForm_, rows_.data<double>(), packed}, *call.inputs[0],
                     *call.outputs[0], pass.end);
  for (std::size_t section = 0; section < stateOffsets_.size(); ++section) {
    own(section)[0] = packed[stateCells_[section]];
    own(section)[1] = packed[stateCells_[section] + lanes_];
  }
}

void OpList::runControls(const Pass& pass) noexcept {
  for (const Op& op : std::span(ops).first(controls.stages)) op.run(op.call, pass);
}

void OpList::runRest(const Pass& pass) noexcept {
  if (hasLoop || !chains.empty()) {
    for (const Stage& stage : std::span(stages).subspan(controls.stages)) run(stage, pass);
  } else {
    for (const Op& op : std::span(ops).subspan(controls.stages)) op.run(op.call, pass);
  }
}

void OpList::run(const Stage& stage, const Pass& pass) noexcept {
  const Op* first = ops.data() + stage.firstOp;
  if (stage.chain >= 0) return chains[stage.chain].run(first->call, pass);
  if (!stage.isLoop) return first->run(first->call, pass);

  int stride = stage.reaches.empty() ? 1 : blockFrames;
  for (const Reach& reach : stage.reaches) stride = std::min(stride, reach.of(ops[reach.op].call, pass));
  for (Signal* output : stage.outputs) output->moving = true;
  if (stride == 1 && stage.frameLoop >= 0) return frameLoops[stage.frameLoop].run(pass);
  const Op* end = ops.data() + stage.endOp;
  for (Pass piece = pass; piece.begin < pass.end; piece.begin += stride) {
    piece.end = std::min(piece.begin + stride, pass.end);
    for (const Op* op = first; op != end; ++op) op->run(op->call, piece);
  }
}

}  // namespace ringdown
