# The servers, on a session with no device.
ringdown_test(remote ringdown_remote)
set_tests_properties(remote PROPERTIES LABELS threads)

# The page in Chromium, on the real program under JACK. Its script reports a skip when something is not installed.
find_program(NODE_PROGRAM node)
if(NODE_PROGRAM)
  set(browser_command ${NODE_PROGRAM} ${CMAKE_CURRENT_SOURCE_DIR}/browser/run.js ${PROJECT_BINARY_DIR})
else()
  set(browser_command sh -c "echo 'Skipped: Node.js is not installed' && exit 77")
endif()
add_test(NAME panel_browser COMMAND ${browser_command})
set_tests_properties(panel_browser PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 1500 COST 60)
ringdown_test_uses_jack(panel_browser)
