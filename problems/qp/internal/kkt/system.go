package kkt

import (
	"cmp"
	"math"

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
	leastPivot = 1e-10
	// leastBalance and greatestBalance keep both blocks of pivots clear of rounding.
	leastBalance, greatestBalance = 1e-6, 1e6
	// activeBound is the 1/D from which a bound holds its variable so nearly on the limit
	// that their difference has lost its digits.
	activeBound = 1e4
	// largestBoundTerm stands for the 1/D of a bound with D = 0.
	largestBoundTerm = 1e20
	// inactiveRow is the D beyond which a row's residual is only the rounding of a distant limit.
	inactiveRow = 1e16

	// stockedPairs are those that the system and the default method need on most problems.
	stockedPairs = 12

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
	// LeastPivot, if not 0, replaces the usual static regularization.
	LeastPivot float64
	// Factorizations counts those that Factor has computed.
	Factorizations int

	matrix   *sparse.Matrix // the upper triangle, with the diagonal that was last factored
	factored bool
	ldl      *sparse.LDL

	curvature          []float64 // the diagonal of P
	boundTerms         []float64 // 1/D of the bounds, which elimination adds to P
	reduced            []float64
	residual           Pair
	directions, images []Pair
	// stock is the memory that the analysis worked in.
	stock []float64
}

// NewSystem orders and analyses the matrix.
func NewSystem(g *Program, limits sparse.Limits) (s *System, err error) {
	s = &System{Balance: 1, matrix: new(sparse.Matrix), curvature: make([]float64, g.N), stock: make([]float64, stockedPairs*g.pairSize())}
	s.Use(g)
	if s.ldl, err = sparse.NewLDLWithScratch(s.matrix, g.N, limits, s.stock); err != nil {
		return nil, err
	}
	var first, second Pair
	s.Allocate(&first, &second, &s.residual)
	s.boundTerms, s.D, s.reduced = first.First, first.Second, second.Second
	return s, nil
}

// Allocate is that of the Program, from a stock for as long as that lasts.
func (s *System) Allocate(pairs ...*Pair) {
	if len(s.stock) < len(pairs)*s.pairSize() {
		s.Program.Allocate(pairs...)
		return
	}
	s.stock = s.carve(s.stock, pairs...)
}

// Use takes a program whose matrices have the pattern of the first, or new values in them.
func (s *System) Use(g *Program) {
	s.Program, s.factored = g, false
	s.matrix.SetUpperTriangle(g.P, g.At)
	for j, at := range s.matrix.Start[:g.N] { // each row starts on the diagonal
		s.curvature[j] = s.matrix.Value[at]
	}
}

// Work is [sparse.LDL.Work], with the passes around a solve counted in it.
func (s *System) Work() (factor, solve float64) {
	factor, solve = s.ldl.Work()
	return factor, solve + 8*float64(s.M+s.N)
}

// Curving estimates ‖Px‖ from the diagonal of P, which no cancellation hides.
func (s *System) Curving(x []float64) float64 {
	curved := s.reduced[:s.N]
	kernel.Multiply(curved, s.curvature, x)
	return math.Sqrt(kernel.Dot(curved, curved))
}

// Scratch returns a pair that others may use between the calls of methods.
func (s *System) Scratch() Pair { return s.residual }

// Lend returns the factorization, for another solver to use until the next Factor.
func (s *System) Lend() *sparse.LDL {
	s.factored = false
	return s.ldl
}

// BalanceFor sets Balance to suit points like z. Stability needs only the product of
// the two regularizations, while each does harm in proportion to the size of its variable.
func (s *System) BalanceFor(z Pair) {
	ratio := (1 + kernel.MaxAbs(z.Second[:s.M])) / (1 + kernel.MaxAbs(z.First))
	s.Balance = numeric.PowerOfTwo(min(max(ratio, leastBalance), greatestBalance))
}

// Factor prepares for solves. It keeps the last factor if nothing has changed.
func (s *System) Factor() error {
	values, same, pivot := s.matrix.Value, s.factored, cmp.Or(s.LeastPivot, leastPivot)
	least, bounds, terms, curvature := pivot*s.Balance, s.D[s.M:][:s.N], s.boundTerms[:s.N], s.curvature[:s.N]
	for j, at := range s.matrix.Start[:s.N] {
		terms[j] = 1 / bounds[j]
		if terms[j] > largestBoundTerm {
			terms[j] = largestBoundTerm
		}
		added := s.Rho + terms[j]
		if added < least {
			added = least
		}
		same = same && values[at] == curvature[j]+added
		values[at] = curvature[j] + added
	}
	least = pivot / s.Balance
	for i, at := range s.matrix.Start[s.N:s.matrix.Rows] {
		d := s.D[i]
		if d < least {
			d = least
		}
		same = same && values[at] == -d
		values[at] = -d
	}
	if same {
		return nil
	}
	s.Factorizations++
	err := s.ldl.FactorNear(values)
	s.factored = err == nil
	return err
}

// A Tolerance holds the norms allowed to the residuals of a system's two equations.
type Tolerance struct{ Dual, Primal float64 }

// AtLeast loosens both parts to the given size.
func (t Tolerance) AtLeast(size float64) Tolerance {
	return Tolerance{max(t.Dual, size), max(t.Primal, size)}
}

// Times loosens both parts by a factor.
func (t Tolerance) Times(factor float64) Tolerance {
	return Tolerance{factor * t.Dual, factor * t.Primal}
}

// dot is the inner product in which the tolerated residuals have length about 1.
func (t Tolerance) dot(u, v Pair) float64 {
	return kernel.Dot(u.First, v.First)/(t.Dual*t.Dual) + kernel.Dot(u.Second, v.Second)/(t.Primal*t.Primal)
}

// Solve is [System.EstimateWithCare] and then [System.Refine]. dst must not be b.
func (s *System) Solve(dst, b Pair, tolerance Tolerance) {
	s.EstimateWithCare(dst, b)
	s.Refine(dst, b, tolerance)
}

// Refine corrects a solution until the residual meets the tolerance or stops falling, and reports
// whether it had to. It uses generalized conjugate residuals, which converge where plain refinement
// crawls: along the few directions that the static regularization has damped.
func (s *System) Refine(dst, b Pair, tolerance Tolerance) (corrected bool) {
	r := s.residual
	s.apply(r, dst)
	Combine(r, 1, b, -1, r)
	s.clearInactiveRows(r)
	square, slow := tolerance.dot(r, r), 0
	corrected = square > 1
	for k := 0; k < mostCorrections && square > 1 && slow < mostSlowCorrections; k++ {
		if k == len(s.directions) {
			s.directions, s.images = append(s.directions, Pair{}), append(s.images, Pair{})
			s.Allocate(&s.directions[k], &s.images[k])
		}
		direction, image := s.directions[k], s.images[k]
		s.EstimateWithCare(direction, r)
		s.apply(image, direction)
		s.clearInactiveRows(image)
		for earlier := range k {
			overlap := tolerance.dot(image, s.images[earlier])
			Combine(image, 1, image, -overlap, s.images[earlier])
			Combine(direction, 1, direction, -overlap, s.directions[earlier])
		}
		length := math.Sqrt(tolerance.dot(image, image))
		if !(length > 0 && numeric.Finite(length)) {
			break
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
	return corrected
}

// Estimate solves with the factor alone. dst must not be b.
func (s *System) Estimate(dst, b Pair) {
	n, m, ordered, position := s.N, s.M, s.reduced, s.ldl.Positions()
	terms, first, bounds := s.boundTerms[:n], b.First[:n], b.Second[m:][:n]
	for j, at := range position[:n] {
		ordered[at] = first[j] + terms[j]*bounds[j]
	}
	rows := b.Second[:m]
	for i, at := range position[n:][:m] {
		ordered[at] = rows[i]
	}
	s.ldl.SolveOrdered(ordered)
	x, y, boundY := dst.First[:n], dst.Second[:m], dst.Second[m:][:n]
	for j, at := range position[:n] {
		x[j], boundY[j] = ordered[at], terms[j]*(ordered[at]-bounds[j])
	}
	for i, at := range position[n:][:m] {
		y[i] = ordered[at]
	}
}

// EstimateWithCare is Estimate, with care for the multipliers of the bounds that bind.
func (s *System) EstimateWithCare(dst, b Pair) {
	s.Estimate(dst, b)
	x, y, bounds := dst.First, dst.Second, b.Second[s.M:]
	for j, term := range s.boundTerms {
		if term >= activeBound && activeBound*math.Abs(x[j]-bounds[j]) < math.Abs(bounds[j]) {
			// That difference has cancelled, so take the multiplier from the first equation.
			px, _ := RowProduct(s.P, j, x)
			aty, _ := RowProduct(s.At, j, y)
			y[s.M+j] = b.First[j] - px - s.Rho*x[j] - aty
		}
	}
}

// apply sets dst to the left-hand sides at z.
func (s *System) apply(dst, z Pair) {
	s.MulBoth(dst, z)
	kernel.Combine(dst.First, 1, dst.First, s.Rho, z.First)
	if len(s.P.Value) > 0 {
		px := s.reduced[:s.N]
		s.P.MulVec(px, z.First)
		kernel.Combine(dst.First, 1, dst.First, 1, px)
	}
	kernel.Multiply(s.reduced, s.D, z.Second)
	kernel.Combine(dst.Second, 1, dst.Second, -1, s.reduced)
}

func (s *System) clearInactiveRows(r Pair) {
	for i, d := range s.D {
		if d > inactiveRow {
			r.Second[i] = 0
		}
	}
}
