//go:build !linux

package memory

import "math"

func systemLimit() uint64 { return math.MaxUint64 }

func left() float64 { return math.Inf(1) }
