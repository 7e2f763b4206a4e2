package linear

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
)

// Norm returns an upper bound on ‖K‖. It is the same on every call.
//
// If the fields of k give a bound, that is the answer. If either space has
// dimension 64 or less, the answer is ‖K‖ rounded up. Otherwise it comes from
// some 60 Lanczos steps or fewer, each applying K and K* once, and is at most 2%
// above ‖K‖. No method that only applies K can be certain; whatever the
// spectrum, this one falls short of ‖K‖ for at most one start vector in 10⁹, and
// its start vector is pseudo-random.
func Norm[V, W any](k Map[V, W]) (float64, error) {
	if err := k.Check(); err != nil {
		return 0, err
	}
	if bound := knownNorm(&k); !math.IsNaN(bound) {
		return bound, nil
	}
	return estimateNorm(coordinates.Map(k.Domain, k.Range, k.Apply, k.Adjoint), max(k.Domain.Roundoff(), k.Range.Roundoff()))
}

func estimateNorm(k matrix.Map, roundoff float64) (float64, error) {
	_, bound, err := k.Norm(roundoff)
	if err != nil {
		return 0, fmt.Errorf("linear: norm: %w", err)
	}
	return bound, nil
}
