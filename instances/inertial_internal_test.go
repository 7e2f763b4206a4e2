package instances

import (
	"math"
	"math/big"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// A rationalSquare is weight·(row·(δ, a, b))².
type rationalSquare struct {
	weight *big.Rat
	row    [3]*big.Rat
}

// inertiaMatrix expands, without rounding, the form of [Inertial] less m(σ‖a‖² − ‖b‖²).
func inertiaMatrix(alpha, innerSigma, sigma, kappa, m float64) (q [3][3]*big.Rat) {
	r := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	mul := func(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
	a, zero, one := r(alpha), r(0), r(1)
	c := new(big.Rat).Quo(a, new(big.Rat).Sub(one, a))
	squares := []rationalSquare{
		{r(sigma), [3]*big.Rat{mul(a, c), one, zero}},
		{mul(r(1-(1-sigma)), r(kappa)), [3]*big.Rat{one, zero, zero}},
		{r(-1), [3]*big.Rat{mul(a, c), mul(c, r(-1)), new(big.Rat).Add(one, c)}},
		{r(-kappa), [3]*big.Rat{a, r(-1), one}},
		{mul(r(-m), r(innerSigma)), [3]*big.Rat{zero, one, zero}},
		{r(m), [3]*big.Rat{zero, zero, one}},
	}
	for i := range q {
		for j := range q {
			q[i][j] = new(big.Rat)
			for _, s := range squares {
				q[i][j].Add(q[i][j], mul(s.weight, mul(s.row[i], s.row[j])))
			}
		}
	}
	return q
}

// positiveDefinite eliminates exactly. It returns the Schur complement of the first entry too.
func positiveDefinite(q [3][3]*big.Rat) (ok bool, complement [3][3]float64) {
	for k := range q {
		if q[k][k].Sign() <= 0 {
			return false, complement
		}
		for i := k + 1; i < 3; i++ {
			for j := k + 1; j < 3; j++ {
				term := new(big.Rat).Mul(q[i][k], q[k][j])
				if q[i][j].Sub(q[i][j], term.Quo(term, q[k][k])); k == 0 {
					complement[i][j], _ = q[i][j].Float64()
				}
			}
		}
	}
	return true, complement
}

func TestTheInertialConstantsServeInExactArithmetic(t *testing.T) {
	for _, innerSigma := range []float64{0, 1e-12, 0.01, 0.25, 0.5, 0.81, 0.99, 1 - 1e-6} {
		for _, share := range []float64{1e-300, 1e-9, 1e-3, 0.3, 0.9, 0.9999} {
			alpha := share * InertiaBound(innerSigma)
			sigma, kappa, err := inertialConstants(alpha, innerSigma)
			if err != nil {
				t.Fatal(err)
			}
			_, rest := positiveDefinite(inertiaMatrix(alpha, innerSigma, sigma, kappa, 0))
			m := -rest[2][2] + max(math.Abs(rest[1][2]), 1e-20)/math.Sqrt(max(innerSigma, 1e-40))
			m = math.Nextafter(m, math.Inf(1))
			if ok, _ := positiveDefinite(inertiaMatrix(alpha, innerSigma, sigma, kappa, m)); !ok || !(m >= 1/(1-alpha) && sigma < 1) {
				t.Errorf("σ = %v, α = %v: σ′ = %v, κ = %v and m = %v do not serve", innerSigma, alpha, sigma, kappa, m)
			}
		}
	}
}

func TestNoConstantsOnAGridAreBetter(t *testing.T) {
	const alpha, innerSigma, size = 0.15, 0.25, 40
	serves := func(sigma float64) bool {
		for i := range size * size {
			var entries []float64
			for _, row := range inertiaMatrix(alpha, innerSigma, sigma, 0.2*float64(i/size)/size, 1.2+3*float64(i%size)/size) {
				for _, entry := range row {
					x, _ := entry.Float64()
					entries = append(entries, x)
				}
			}
			if new(mat.Cholesky).Factorize(mat.NewSymDense(3, entries)) {
				return true
			}
		}
		return false
	}
	sigma, _, err := inertialConstants(alpha, innerSigma)
	if err != nil || serves(sigma-1e-6) || !serves(sigma+0.002) {
		t.Errorf("σ′ = %v is not the least: %v", sigma, err)
	}
}

func TestSigmaForInertiaInvertsTheBound(t *testing.T) {
	for _, sigma := range []float64{0, 0.25, 0.81, 1} {
		if got := sigmaForInertia(InertiaBound(sigma)); !(math.Abs(got-sigma) <= 1e-14) {
			t.Errorf("got %v, want %v", got, sigma)
		}
	}
}
