//go:build !linux

package memory

import "math"

func systemLimit() uint64 { return math.MaxUint64 }
