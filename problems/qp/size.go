package qp

import "github.com/nehpe/nehpe/internal/memory"

// roomForFactor returns the entries that fill a quarter of the memory. The rest is for the
// program itself, for the garbage collector, and for others.
func roomForFactor() int { return int(min(memory.Limit()/4/8, 1<<30)) }
