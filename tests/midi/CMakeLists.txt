ringdown_test(midi ringdown_midi)
