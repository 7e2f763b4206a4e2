package laws

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/internal/visible"
)

// Underflow is a size below which products have lost their relative accuracy.
const Underflow = 0x1p-1000

// A Pair is a computed pair (z, v) of the graph of an operator, with bounds on
// its distance from a true one.
type Pair struct {
	Point, Value           []float64
	PointError, ValueError float64
}

var (
	monotoneLaw   = probeLaw{"monotone", "the operator is monotone, 0 ≤ ⟨Δz, Δv⟩"}
	steepnessLaw  = probeLaw{"lipschitz", "the declared Lipschitz constant holds, ‖Δv‖ ≤ Lipschitz·‖Δz‖"}
	strongLaw     = probeLaw{"strongly-monotone", "the declared Monotonicity (of a function, its Convexity) holds, Monotonicity·‖Δz‖² ≤ ⟨Δz, Δv⟩"}
	cocoerciveLaw = probeLaw{"cocoercive", "the declared Cocoercivity (of a gradient, 1/Lipschitz) holds, Cocoercivity·‖Δv‖² ≤ ⟨Δz, Δv⟩"}
)

// Compare returns the law that two pairs break, or nil: monotonicity, or a modulus
// by more than the fraction grace. Pairs whose products overflow break none.
func Compare(declared structure.Moduli, grace float64, a, b Pair) *Broken {
	dz, dv := fresh.AddScaled(a.Point, -1, b.Point), fresh.AddScaled(a.Value, -1, b.Value)
	z, v, inner := kernel.Norm(dz), kernel.Norm(dv), floats.Dot(dz, dv)
	zError, vError := a.PointError+b.PointError, a.ValueError+b.ValueError
	leastZ, leastV := max(z-zError, 0), max(v-vError, 0)
	mostInner := inner + z*vError + v*zError + zError*vError + Underflow
	broken := func(law probeLaw, left, right float64) *Broken {
		l, r := visible.Apart(left, right)
		return law.broken(fmt.Sprintf("%s exceeds %s, between z = %s with v = %s and z′ = %s with v′ = %s",
			l, r, shown(a.Point), shown(a.Value), shown(b.Point), shown(b.Value)))
	}
	switch {
	case !numeric.Finite(z*v + mostInner):
		return nil
	case mostInner < 0:
		return broken(monotoneLaw, 0, inner)
	case declared.Lipschitz > 0 && leastV > (1+grace)*declared.Lipschitz*(z+zError):
		return broken(steepnessLaw, v, declared.Lipschitz*z)
	case declared.Monotonicity*leastZ*leastZ > (1+grace)*mostInner:
		return broken(strongLaw, declared.Monotonicity*z*z, inner)
	case leastV > 0 && declared.Cocoercivity*leastV*leastV > (1+grace)*mostInner:
		return broken(cocoerciveLaw, declared.Cocoercivity*v*v, inner)
	}
	return nil
}
