#include "runtime/frame_loop.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace ringdown {

class FrameLoop::Builder {
 public:
  Builder(FrameLoop& loop, int width, std::span<const Member> members)
      : loop_(loop), kernels_(*loop.kernels_), width_(width), members_(members) {
    for (const Member& member : members) {
      inside_.insert(member.call.outputs, member.call.outputs + member.outputCount);
      if (member.kind == Member::Kind::unitDelayRead) delays_.emplace(member.call.inputs[0], member.call.outputs[0]);
    }
  }

  /// Lays the links afresh. Returns the unit delay's output, if any, whose next frame the last link holds.
  const Signal* layLinks() {
    loop_.links_.clear();
    loop_.nodes_.clear();
    loop_.outside_.clear();
    held_ = loop_.firstHeld_;
    for (const Member& member : members_) {
      if (member.kind == Member::Kind::math) addMath(member);
      if (member.kind == Member::Kind::node) addNode(member);
      for (Signal* output : std::span(member.call.outputs, member.outputCount)) addDelaysOf(output);
    }
    loop_.links_.push_back({kernels_.stop});
    const auto delay = delays_.find(held_);
    return delay != delays_.end() ? delay->second : nullptr;
  }

 private:
  LoopLink& add(LinkCode code, std::span<Signal* const> operands, const Signal* result) {
    std::vector<LoopLink>& links = loop_.links_;
    if ((links.size() + 1) % LoopLink::longestRun == 0) links.push_back({kernels_.stop});
    LoopLink link{.code = code, .result = result->data, .delayed = result->data};
    for (std::size_t i = 0; i < operands.size(); ++i) {
      link.operands[i] = {operands[i]->data, -1};
      if (!inside_.contains(operands[i])) loop_.outside_.push_back({links.size(), i, operands[i]});
    }
    held_ = result;
    return links.emplace_back(link);
  }

  void hold(Signal* signal) {
    if (held_ != signal) add(kernels_.fetch, {&signal, 1}, signal);
  }

  void addMath(const Member& member) {
    const std::span inputs(member.call.inputs, static_cast<std::size_t>(operandCount(member.op)));
    if (inputs.size() == 1) hold(inputs[0]);
    const MathLinks& forms = kernels_.math[static_cast<int>(member.op)];
    const auto place = std::find(inputs.begin(), inputs.end(), held_);
    add(place != inputs.end() ? forms.holding[place - inputs.begin()] : forms.holdingNone, inputs,
        member.call.outputs[0]);
  }

  void addNode(const Member& member) {
    if (member.own.code != nullptr) hold(member.call.inputs[0]);
    LoopLink& link = add(kernels_.blockKernel, {}, member.call.outputs[0]);
    link.run = member.run;
    link.call = member.call;
    if (member.own.code != nullptr) loop_.nodes_.push_back({loop_.links_.size() - 1, member.own});
  }

  /// A unit delay is one store: of its input, into the next frame of its output. The link that made the input has a
  /// store to spare.
  void addDelaysOf(Signal* input) {
    for (auto delay = delays_.lower_bound(input); delay != delays_.upper_bound(input); ++delay) {
      hold(input);
      const std::vector<LoopLink>& links = loop_.links_;
      if (links.empty() || links.back().code == kernels_.fetch || links.back().delayed != input->data)
        add(kernels_.put, {}, input);
      loop_.links_.back().delayed = delay->second->data + width_;
    }
  }

  FrameLoop& loop_;
  const LinkKernels& kernels_;
  int width_;
  std::span<const Member> members_;
  std::set<const Signal*> inside_;
  std::multimap<const Signal*, const Signal*> delays_;  ///< From each unit delay's input to its output.
  const Signal* held_ = nullptr;
};

FrameLoop::FrameLoop(const LinkKernels& kernels, int width, std::span<const Member> members) : kernels_(&kernels) {
  for (const Member& member : members) {
    if (member.kind == Member::Kind::unitDelayRead) reads_.push_back(member);
    if (member.kind == Member::Kind::unitDelayWrite) writes_.push_back(member);
  }
  // The first try shows what one frame leaves in the register for the next.
  Builder builder(*this, width, members);
  firstHeld_ = builder.layLinks();
  if (firstHeld_ != nullptr) builder.layLinks();
}

void FrameLoop::run(const Pass& pass) noexcept {
  for (const NodePlace& node : nodes_) {
    LoopLink& link = links_[node.link];
    link.code = node.own.prepare(link.call, pass) ? node.own.code : kernels_->blockKernel;
  }
  for (const OutsideOperand& outside : outside_)
    links_[outside.link].operands[outside.operand] = {outside.signal->data, outside.signal->moving ? -1 : 0};
  Pass frame = pass;
  frame.end = 1;
  for (const Member& read : reads_) read.run(read.call, frame);
  kernels_->run(links_.data(), links_.size(), firstHeld_, pass);
  frame.begin = pass.end - 1;
  frame.end = pass.end;
  for (const Member& write : writes_) write.run(write.call, frame);
}

}  // namespace ringdown
