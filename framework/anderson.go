package framework

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
)

const (
	andersonMemory = 10
	// andersonRidge keeps the least-squares problem solvable on a rank-deficient history.
	andersonRidge = 1e-10
	// The j-th accepted extrapolation must have a residual below
	// andersonEnvelope/j^1.1 times the first, so their residuals are summable.
	andersonEnvelope = 1e6
	// firstRetune is the step of the first Retune; each later one comes at twice the last.
	firstRetune = 16
)

// anderson is type-II Anderson acceleration of the map z₋ ↦ z₊, in the inner
// product of the geometry. An extrapolated point is kept only if the step from
// it has a smaller residual than the one before; otherwise the run falls back to
// where the plain step would have led, and forgets its history.
type anderson struct {
	run                      *run
	target                   *target // of the setting that the history belongs to
	moveChanges, nextChanges [andersonMemory]vector
	gram, factor             [andersonMemory * andersonMemory]float64
	products, weights        [andersonMemory]float64 // of the current move with moveChanges, and its fit
	allocated                int
	stored                   int // differences since the history was cleared; −1 before the first step

	displacement, image, lastMove, lastNext, cycleStart vector
	firstResidual, lastResidual                         float64
	extrapolated                                        bool
	accepted, retuneAt                                  int
}

func newAnderson(r *run) *anderson {
	s := r.space
	return &anderson{
		run: r, stored: -1, retuneAt: cmp.Or(r.setting.RetuneEvery, firstRetune),
		displacement: s.New(), image: s.New(), lastMove: s.New(), lastNext: s.New(), cycleStart: space.Clone(s, r.anchor),
	}
}

func (a *anderson) judge(seen *reading) (Status, bool) { return a.run.stopWhenMet(seen) }

func (a *anderson) proceed() error {
	now := &a.run.current
	if a.firstResidual == 0 {
		a.firstResidual = now.Regularized
	}
	if a.extrapolated {
		envelope := andersonEnvelope * a.firstResidual / math.Pow(float64(a.accepted+1), 1.1)
		// Where the residual is constant the fit is to rounding errors, and to accept ties
		// would be a random walk that can end arbitrarily far from the solution.
		if !now.Verified || now.Regularized > min(a.lastResidual-now.Allowance/now.Lambda, envelope) {
			a.retreat()
			return nil
		}
		a.extrapolated = false
		a.accepted++
	}
	a.remember()
	if a.run.setting.Retune != nil && a.run.steps >= a.retuneAt {
		return a.retune()
	}
	size := min(a.stored, andersonMemory)
	if size == 0 || !now.Verified || !a.fit(size) {
		a.run.continueAtNext()
		return nil
	}
	z := a.run.pool.move()
	a.run.space.Combine(z, 1, now.Next, -a.weights[0], a.nextChanges[0])
	for i := 1; i < size; i++ {
		a.run.space.Combine(z, 1, z, -a.weights[i], a.nextChanges[i])
	}
	a.extrapolated = true
	a.run.breakChain()
	return nil
}

// retune goes on with a plain step. The history stays good unless the setting changes.
func (a *anderson) retune() error {
	r := a.run
	if a.retuneAt = 2 * r.steps; r.setting.RetuneEvery > 0 {
		a.retuneAt = r.nextRetune()
	}
	r.continueAtNext()
	changed, err := r.retune(a.cycleStart)
	if changed {
		a.forget()
		a.firstResidual = 0
	}
	return err
}

func (a *anderson) retreat() bool {
	if !a.extrapolated {
		return false
	}
	a.extrapolated = false
	a.forget()
	a.run.restartAt(a.lastNext)
	return true
}

func (a *anderson) forget() {
	a.stored = -1
	a.run.cycle++
}

// remember adds the current step to the history.
func (a *anderson) remember() {
	s, now := a.run.space, &a.run.current
	if a.target != a.run.target { // the instance asked to be retuned, so the products are of another geometry
		a.target, a.stored = a.run.target, -1
	}
	s.Combine(a.displacement, 1, now.Next, -1, now.Point)
	if a.stored >= 0 {
		newest := a.stored % andersonMemory
		if newest == a.allocated {
			a.moveChanges[newest], a.nextChanges[newest] = s.New(), s.New()
			a.allocated++
		}
		s.Combine(a.moveChanges[newest], 1, a.displacement, -1, a.lastMove)
		s.Combine(a.nextChanges[newest], 1, now.Next, -1, a.lastNext)
		a.run.setting.Geometry.Gradient(a.image, a.lastMove, a.displacement)
		for i := range min(a.stored+1, andersonMemory) {
			product := s.Dot(a.image, a.moveChanges[i])
			a.gram[newest*andersonMemory+i], a.gram[i*andersonMemory+newest] = product, product
			a.products[i] += product // the move is the last one plus the newest change
		}
		a.products[newest] = s.Dot(a.image, a.displacement)
	}
	a.stored++
	a.lastMove, a.displacement = a.displacement, a.lastMove
	s.Copy(a.lastNext, now.Next)
	a.lastResidual = now.Regularized
}

// fit finds the combination of the remembered changes that best cancels the
// current move, and reports whether there is a usable one.
func (a *anderson) fit(size int) bool {
	now := &a.run.current
	// Where the move hardly changes, as along a ray, this term keeps the weights bounded.
	move := now.Regularized * now.Lambda
	damping := a.run.precision.perSize * move * move
	a.factor, a.weights = a.gram, a.products
	for i := range size {
		a.factor[i*andersonMemory+i] += andersonRidge*a.gram[i*andersonMemory+i] + damping
	}
	upper, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: size, Stride: andersonMemory, Data: a.factor[:]})
	if !ok {
		return false
	}
	weights := blas64.Vector{N: size, Inc: 1, Data: a.weights[:size]}
	blas64.Trsv(blas.Trans, upper, weights)
	blas64.Trsv(blas.NoTrans, upper, weights)
	return numeric.Finite(blas64.Asum(weights))
}
