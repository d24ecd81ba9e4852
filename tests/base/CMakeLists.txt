ringdown_test(base ringdown_base)
