# The linker keeps one copy of each inline function. If a wide build offered one under a name that the rest of the
# program uses too, that copy could be the one kept, and would crash an older processor.
execute_process(COMMAND ${NM} --defined-only --extern-only ${OBJECTS} OUTPUT_VARIABLE listing COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL " [TW] [^\n]+" functions "${listing}")
if(NOT functions)
  message(FATAL_ERROR "nm listed no functions for ${SET}")
endif()
list(FILTER functions EXCLUDE REGEX "8ringdown[0-9]+${SET}|__clang_call_terminate")
if(functions)
  message(FATAL_ERROR "Built for ${SET} but shared with other code: ${functions}")
endif()
