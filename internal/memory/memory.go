// Package memory tells how much memory the process can count on.
package memory

import "runtime/debug"

// Limit returns the least of the limits that are known, in bytes: GOMEMLIMIT, and on Linux the
// machine's memory, the container's, and the process's own limits. It is huge if there is none.
func Limit() uint64 { return min(uint64(debug.SetMemoryLimit(-1)), systemLimit()) }
