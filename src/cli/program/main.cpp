#include "cli/command.hpp"
#include "cli/dispatch.hpp"

int main(int argc, char** argv) { return ringdown::dispatch(ringdown::allCommands(), {argv + 1, argv + argc}); }
