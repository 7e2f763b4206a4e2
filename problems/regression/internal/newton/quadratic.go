package newton

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A Hessian is H = ZᵀCZ on a working set, whose members it numbers from 0. It keeps
// Hd up to date as a move d is built a coordinate at a time.
type Hessian interface {
	// Reset takes a new set and the diagonal of C, which is nil for the identity. It
	// reports whether it did, and was not stopped.
	Reset(set []int, curvature []float64, stop func() bool) bool
	// IsCostly reports whether a Reset costs as much as many sweeps.
	IsCostly() bool
	Diagonal(k int) float64
	// ClearMove sets d = 0, Move adds to dₖ, and Product returns (Hd)ₖ.
	ClearMove()
	Move(k int, delta float64)
	Product(k int) float64
	// Form returns xᵀHx, for an x given on a face: some of the members.
	Form(face []int, x []float64) float64
	// Solve replaces b by about (H + shift·I)⁻¹b on a face, and reports whether it could.
	Solve(face []int, shift float64, b []float64, stop func() bool) bool
	// SweepsPerSolve is the number of sweeps to try before a Solve.
	SweepsPerSolve() int
	// Work returns that of all calls so far. Reset and Solve count theirs before they ask whether to stop.
	Work() float64
}

// A quadratic is the problem of one Newton step: with d = x − origin,
//
//	minimize ⟨linear, d⟩ + dᵀ(H + shift·I)d/2 + Σ weightₖ·|xₖ|.
//
// Coordinate descent finds the signs of x quickly, but crawls where columns are
// correlated. So it alternates with solves on the face that the signs define.
type quadratic struct {
	hessian                    Hessian
	stop                       func() bool
	shift                      float64
	origin, linear, weights, x []float64

	face                    []int
	slopes, direction, step []float64
}

func (q *quadratic) resize(k int) {
	for _, v := range [...]*[]float64{&q.origin, &q.linear, &q.weights, &q.x, &q.direction, &q.step} {
		*v = slices.Grow((*v)[:0], k)[:k]
	}
}

// minimize lowers the objective from the origin, until the residual is about the
// tolerance or it has done its share of work.
func (q *quadratic) minimize(tolerance float64) {
	copy(q.x, q.origin)
	q.hessian.ClearMove()
	for range mostRounds {
		for range q.hessian.SweepsPerSolve() {
			if q.sweep() <= tolerance || q.stop() {
				return
			}
		}
		for faces := 0; faces < mostFaces && q.descendOnFace(); faces++ {
			if q.stop() {
				return
			}
		}
	}
}

func (q *quadratic) gradient(k int) float64 {
	return q.linear[k] + q.hessian.Product(k) + q.shift*(q.x[k]-q.origin[k])
}

// sweep minimizes over each coordinate in turn, and returns the norm of the
// residuals that it met.
func (q *quadratic) sweep() float64 {
	square := 0.0
	for k, x := range q.x {
		slope, weight, curvature := q.gradient(k), q.weights[k], q.hessian.Diagonal(k)+q.shift
		next := 0.0
		if unshrunk := curvature*x - slope; math.Abs(unshrunk) > weight {
			next = x - (slope+math.Copysign(weight, unshrunk))/curvature
		}
		if delta := next - x; delta != 0 {
			q.hessian.Move(k, delta)
			q.x[k] = next
			square += delta * curvature * delta * curvature
		}
	}
	return math.Sqrt(square)
}

// descendOnFace steps towards the minimizer with the signs of x, holding at 0 the
// coordinates that would cross it. It reports whether any did, so that there is
// a smaller face to try.
func (q *quadratic) descendOnFace() (blocked bool) {
	q.face, q.slopes = q.face[:0], q.slopes[:0]
	for k, x := range q.x {
		if x != 0 {
			q.face, q.slopes = append(q.face, k), append(q.slopes, q.gradient(k)+math.Copysign(q.weights[k], x))
		}
	}
	q.direction, q.step = q.direction[:len(q.face)], q.step[:len(q.face)]
	kernel.Combine(q.direction, -1, q.slopes, 0, q.slopes)
	if len(q.face) == 0 || !q.hessian.Solve(q.face, q.shift, q.direction, q.stop) {
		return false
	}
	nearest := 1.0 // the length at which the first coordinate reaches 0
	for i, k := range q.face {
		if q.crosses(k, q.direction[i]) {
			nearest = min(nearest, -q.x[k]/q.direction[i]*overshoot)
		}
	}
	for length := 1.0; !q.descends(length); length = max(length/faceBacktrack, nearest) {
		if length == nearest {
			return false
		}
	}
	for i, k := range q.face {
		q.hessian.Move(k, q.step[i])
		q.x[k] += q.step[i]
	}
	return nearest < 1
}

func (q *quadratic) crosses(k int, delta float64) bool {
	return q.weights[k] > 0 && (q.x[k] > 0) != (q.x[k]+delta > 0)
}

// descends sets step to a multiple of the direction, cut off at 0, and reports
// whether that lowers the objective.
func (q *quadratic) descends(length float64) bool {
	for i, k := range q.face {
		if q.step[i] = length * q.direction[i]; q.crosses(k, q.step[i]) {
			q.step[i] = -q.x[k]
		}
	}
	return kernel.Dot(q.slopes, q.step)+(q.hessian.Form(q.face, q.step)+q.shift*kernel.Dot(q.step, q.step))/2 < 0
}
