package checker

import (
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

func distance(x, y []float64) float64 { return kernel.Norm(fresh.Minus(x, y)) }

// atMost reports whether x ≤ limit. A limit that has overflowed allows nothing.
func atMost(x, limit float64) bool { return x <= limit && numeric.Finite(limit) }
