package kkt

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// Infinite stands for infinity where that would give NaN. As an entry of D it takes
// a row out of the system.
const Infinite = 1e40

const (
	// leastPivot is the static regularization: the least size of a diagonal entry that is
	// factored. Below it, elimination without pivoting loses more than this costs.
	leastPivot = 1e-9
	// leastBalance and greatestBalance keep both blocks of pivots clear of rounding.
	leastBalance, greatestBalance = 1e-6, 1e6
	// activeBound is the 1/D from which a bound holds its variable so nearly on the limit
	// that their difference has lost its digits.
	activeBound = 1e4
	// inactiveRow is the D beyond which a row's residual is only the rounding of a distant limit.
	inactiveRow = 1e16

	// A solve makes at most mostCorrections, and stops after mostSlowCorrections that
	// each leave more than slowCorrection of the squared residual: it has met rounding.
	mostCorrections     = 20
	mostSlowCorrections = 3
	slowCorrection      = 0.8
)

// A System solves the equations that every method here comes down to,
//
//	(P + ρI)x + Kᵀy = b₁,   Kx − Dy = b₂,
//
// for a positive diagonal D. The rows of the bounds are eliminated, which leaves a
// quasi-definite matrix of order N + M with one pattern for all ρ and D.
type System struct {
	*Program
	// Rho, D and Balance are set by the caller before Factor.
	Rho float64
	D   []float64
	// Balance multiplies the static regularization of x, and divides that of y.
	Balance float64
	// Factorizations counts those that Factor has computed.
	Factorizations int

	matrix           *sparse.Matrix // the upper triangle, without ρ and D
	values, factored []float64      // to factor, and last factored
	ldl              *sparse.LDL

	boundTerms         []float64 // 1/D of the bounds, which elimination adds to P
	reduced, px        []float64
	residual           Pair
	directions, images []Pair
}

// NewSystem orders and analyses the matrix.
func NewSystem(g *Program) (s *System, err error) {
	s = &System{Balance: 1}
	var first, second Pair
	g.Allocate(&first, &second, &s.residual)
	s.boundTerms, s.D, s.px, s.reduced = first.First, first.Second, second.First, second.Second
	s.Use(g)
	if s.ldl, err = sparse.NewLDL(s.matrix, g.N); err != nil {
		return nil, err
	}
	return s, nil
}

// Use takes a program whose matrices have the pattern of the first.
func (s *System) Use(g *Program) {
	if s.Program == nil || s.P != g.P || s.A != g.A {
		s.matrix = sparse.UpperTriangle(g.P, g.At)
		s.values = slices.Clone(s.matrix.Value)
	}
	s.Program = g
}

// Lend returns the factorization, for another solver to use until the next Factor.
func (s *System) Lend() *sparse.LDL {
	s.factored, s.ldl.Stop = s.factored[:0], nil
	return s.ldl
}

// StopOn makes a factorization end early with any error that stop returns. It may be nil.
func (s *System) StopOn(stop func() error) { s.ldl.Stop = stop }

// BalanceFor sets Balance to suit points like z. Stability needs only the product of
// the two regularizations, while each does harm in proportion to the size of its variable.
func (s *System) BalanceFor(z Pair) {
	ratio := (1 + kernel.MaxAbs(z.Second[:s.M])) / (1 + kernel.MaxAbs(z.First))
	s.Balance = numeric.PowerOfTwo(min(max(ratio, leastBalance), greatestBalance))
}

// Factor prepares for solves. It keeps the last factor if nothing has changed.
func (s *System) Factor() error {
	for j, at := range s.matrix.Start[:s.N] { // each row starts on the diagonal
		s.boundTerms[j] = 1 / s.D[s.M+j]
		s.values[at] = s.matrix.Value[at] + max(s.Rho+s.boundTerms[j], leastPivot*s.Balance)
	}
	for i, at := range s.matrix.Start[s.N:s.matrix.Rows] {
		s.values[at] = -max(s.D[i], leastPivot/s.Balance)
	}
	if slices.Equal(s.values, s.factored) {
		return nil
	}
	s.Factorizations++
	s.factored = s.factored[:0]
	if err := s.ldl.FactorNear(s.values); err != nil {
		return err
	}
	s.factored = append(s.factored, s.values...)
	return nil
}

// A Tolerance holds the norms allowed to the residuals of a system's two equations.
type Tolerance struct{ Dual, Primal float64 }

// AtLeast loosens both parts to the given size.
func (t Tolerance) AtLeast(size float64) Tolerance {
	return Tolerance{max(t.Dual, size), max(t.Primal, size)}
}

// dot is the inner product in which the tolerated residuals have length about 1.
func (t Tolerance) dot(u, v Pair) float64 {
	return kernel.Dot(u.First, v.First)/(t.Dual*t.Dual) + kernel.Dot(u.Second, v.Second)/(t.Primal*t.Primal)
}

// Solve corrects the factor's solution until the residual meets the tolerance or stops
// falling. It uses generalized conjugate residuals, which converge where plain refinement
// crawls: along the few directions that the static regularization has damped.
// dst must not be b.
func (s *System) Solve(dst, b Pair, tolerance Tolerance) {
	s.solveByFactor(dst, b)
	r := s.residual
	s.apply(r, dst)
	Combine(r, 1, b, -1, r)
	s.clearInactiveRows(r)
	square, slow := tolerance.dot(r, r), 0
	for k := 0; k < mostCorrections && square > 1 && slow < mostSlowCorrections; k++ {
		if k == len(s.directions) {
			s.directions, s.images = append(s.directions, Pair{}), append(s.images, Pair{})
			s.Allocate(&s.directions[k], &s.images[k])
		}
		direction, image := s.directions[k], s.images[k]
		s.solveByFactor(direction, r)
		s.apply(image, direction)
		s.clearInactiveRows(image)
		for earlier := range k {
			overlap := tolerance.dot(image, s.images[earlier])
			Combine(image, 1, image, -overlap, s.images[earlier])
			Combine(direction, 1, direction, -overlap, s.directions[earlier])
		}
		length := math.Sqrt(tolerance.dot(image, image))
		if !(length > 0 && numeric.Finite(length)) {
			return
		}
		Combine(image, 1/length, image, 0, image)
		Combine(direction, 1/length, direction, 0, direction)
		step := tolerance.dot(r, image)
		Combine(dst, 1, dst, step, direction)
		Combine(r, 1, r, -step, image)
		before := square
		if square = tolerance.dot(r, r); square > slowCorrection*before {
			slow++
		}
	}
}

func (s *System) solveByFactor(dst, b Pair) {
	x, y := s.reduced[:s.N], s.reduced[s.N:]
	bounds, boundY := b.Second[s.M:], dst.Second[s.M:]
	for j, term := range s.boundTerms {
		x[j] = b.First[j] + term*bounds[j]
	}
	copy(y, b.Second)
	s.ldl.Solve(s.reduced, s.reduced)
	copy(dst.First, x)
	copy(dst.Second, y)
	for j, term := range s.boundTerms {
		if term < activeBound {
			boundY[j] = term * (x[j] - bounds[j])
			continue
		}
		// That difference would cancel, so take the multiplier from the first equation.
		px, _ := RowProduct(s.P, j, x)
		aty, _ := RowProduct(s.At, j, y)
		boundY[j] = b.First[j] - px - s.Rho*x[j] - aty
	}
}

// apply sets dst to the left-hand sides at z.
func (s *System) apply(dst, z Pair) {
	s.MulKTrans(dst.First, z.Second)
	s.P.MulVec(s.px, z.First)
	for j, xj := range z.First {
		dst.First[j] += s.px[j] + s.Rho*xj
	}
	s.MulK(dst.Second, z.First)
	for i, yi := range z.Second {
		dst.Second[i] -= s.D[i] * yi
	}
}

func (s *System) clearInactiveRows(r Pair) {
	for i, d := range s.D {
		if d > inactiveRow {
			r.Second[i] = 0
		}
	}
}
