package main

// reserveStack grows the calling goroutine's stack, in one step, to what a solve needs.
// Otherwise it doubles three times, and each time the runtime copies it and looks up every
// frame, which takes a third of a small problem's time. With the offset 0
// the frame is reserved, but not written.
//
//go:noinline
func reserveStack(offset int) byte {
	if offset > 0 {
		var frame [48 << 10]byte
		frame[offset/2] = 1
		return frame[offset]
	}
	return 0
}
