ringdown_test(handover ringdown_test_sound Threads::Threads)
set_tests_properties(handover PROPERTIES LABELS threads)
