package witness

import (
	"math"

	"github.com/nehpe/nehpe/verify/internal/pattern"
)

// A matrix acts on the plane. Two dimensions leave room for a rotation, which is the worst case
// of most methods.
type matrix [2][2]float64

// knobs are the numbers in [0, 1] that pick a member of a class.
type knobs [3]float64

func rotation(length, angle float64) matrix {
	sin, cos := math.Sincos(angle)
	return matrix{{length * cos, -length * sin}, {length * sin, length * cos}}
}

func (m matrix) times(n matrix) (product matrix) {
	for i := range m {
		for j := range n {
			product[i][j] = m[i][0]*n[0][j] + m[i][1]*n[1][j]
		}
	}
	return product
}

func (m matrix) transposed() matrix { return matrix{{m[0][0], m[1][0]}, {m[0][1], m[1][1]}} }

func (m matrix) shifted(by float64) matrix {
	return matrix{{m[0][0] + by, m[0][1]}, {m[1][0], m[1][1] + by}}
}

func (m matrix) norm() float64 {
	return (math.Hypot(m[0][0]+m[1][1], m[1][0]-m[0][1]) + math.Hypot(m[0][0]-m[1][1], m[1][0]+m[0][1])) / 2
}

// monotonicity is the least eigenvalue of the symmetric part.
func (m matrix) monotonicity() float64 {
	return (m[0][0] + m[1][1] - math.Hypot(m[0][0]-m[1][1], m[1][0]+m[0][1])) / 2
}

// member returns the linear part of a term. slope is a natural one for a term with no bound. For a
// normal cone it is the projection on the directions of the set, which is a point, a line or the plane.
func member(term pattern.Term, k knobs, slope float64) matrix {
	l, m := term.Lipschitz, term.Monotonicity
	size := func(knob float64) float64 {
		if term.SingleValued() {
			return m + knob*(l-m)
		}
		return m + slope*knob/(1-knob+1e-6*knob) // up to a million, which stands in for a vertical graph
	}
	switch term.Kind {
	case pattern.Cone:
		return matrix{{math.Round(k[0]), 0}, {0, math.Round(k[1])}}
	case pattern.Subdifferential, pattern.Gradient:
		turn := rotation(1, math.Pi*k[2])
		symmetric := turn.times(matrix{{size(k[0]), 0}, {0, size(k[1])}}).times(turn.transposed())
		symmetric[0][1] = symmetric[1][0]
		return symmetric
	case pattern.Cocoercive:
		length := size(k[0])
		return rotation(length, math.Acos(min(length*term.Cocoercivity, 1))*(2*k[1]-1))
	case pattern.Linear:
		return rotation(l, 2*math.Pi*k[2]).times(matrix{{k[0], 0}, {0, k[1]}})
	}
	length, widest := size(k[0]), math.Pi/2
	if m > 0 {
		widest = math.Acos(m / length)
	}
	return rotation(length, widest*(2*k[1]-1))
}

// belongs reports whether a matrix is in a term's class, up to rounding.
func belongs(term pattern.Term, m matrix) bool {
	rounding := 0x1p-50 * m.norm()
	switch {
	case term.Kind == pattern.Absent || term.Kind == pattern.Cone:
		return true
	case term.Kind != pattern.Linear && m.monotonicity() < term.Monotonicity-rounding, term.HasFunction() && m[0][1] != m[1][0]:
		return false
	case term.Kind == pattern.Cocoercive && m.shifted(-0.5/term.Cocoercivity).norm() > (0.5+0x1p-50)/term.Cocoercivity:
		return false
	}
	return !term.SingleValued() || m.norm() <= term.Lipschitz+rounding
}

// solveGram sets dst = (shift·I + mᵀm)⁻¹x, by Cramer's rule.
func (m matrix) solveGram(dst []float64, shift float64, x []float64) {
	g := m.transposed().times(m).shifted(shift)
	determinant := g[0][0]*g[1][1] - g[0][1]*g[1][0]
	dst[0], dst[1] = (g[1][1]*x[0]-g[0][1]*x[1])/determinant, (g[0][0]*x[1]-g[1][0]*x[0])/determinant
}
