// Package memory tells how much memory the process can count on. Go cannot recover from an
// allocation that fails, so a large one asks here first.
package memory

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync/atomic"
)

// Limit returns the least of the limits that are known, in bytes: GOMEMLIMIT, and on Linux the
// machine's memory, the container's, and the process's own limits. It is huge if there is none.
func Limit() uint64 {
	if soft := debug.SetMemoryLimit(-1); soft != collectAt.Load() {
		return min(uint64(soft), systemLimit())
	}
	return systemLimit()
}

// collectAt is the limit that CollectInTime gave the runtime, which is not the user's wish.
var collectAt atomic.Int64

// negligible is a size that is not worth the system calls of a check.
const negligible = 8 << 20

// Check returns an error if the system would not grant so many more bytes. GOMEMLIMIT has no
// say: the runtime exceeds it if it must. The size is a float, so that a product cannot overflow.
func Check(bytes float64) error {
	if bytes < negligible || bytes <= left() {
		return nil
	}
	runtime.GC()
	if free := left(); bytes > free {
		return fmt.Errorf("not enough memory: about %.0f MiB more are needed, and %.0f are left", bytes/(1<<20), max(free, 0)/(1<<20))
	}
	return nil
}

// CollectInTime has the garbage collector run before the system's limit is reached. It is for
// main alone, and leaves a lower GOMEMLIMIT as it is.
func CollectInTime() {
	const share = 0.9 // the rest is for fragments, and for what is allocated during a collection
	if room := share * left(); room > 0 && room < float64(debug.SetMemoryLimit(-1)) {
		collectAt.Store(int64(room))
		debug.SetMemoryLimit(int64(room))
	}
}
