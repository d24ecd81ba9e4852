ringdown_test(show ringdown_show)
add_dependencies(test_show ringdown)
