ringdown_test(io ringdown_io)
