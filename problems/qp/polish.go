package qp

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/rounding"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

const (
	// mostPolishGuesses bounds the factorizations of a polishing step. A guess that is wrong in more than fewChanges
	// rows, and 1% of them, is better mended by interior-point iterations.
	mostPolishGuesses, fewChanges = 4, 5
	// clearBreach is what the proximal term cannot explain, in the scaled units.
	clearBreach = 1e-9
	// leastPolishedSize keeps an answer that is small in the scaled units from counting as rounding.
	leastPolishedSize = 1e-8
	// finePivot is the regularization for a system that is too ill-conditioned for the usual one.
	finePivot = 1e-13
)

// polish is the inner solver of the polishing step. It solves the optimality conditions on a guess of the
// limits that bind, corrects the guess until the solution keeps all the others, and offers that.
func (n *newton) polish() error {
	a := &n.activeSet
	n.finished = false
	a.begin(n.in.Point)
	rho := n.Rho
	n.LeastSize = leastPolishedSize
	defer func() { n.Rho, n.LeastPivot, n.LeastSize = rho, 0, 1 }()
	for attempt, last := 0, math.MaxInt; attempt < mostPolishGuesses; attempt++ {
		n.Rho, n.LeastPivot = rho, 0
		if a.impose(); a.Factor() != nil {
			break
		}
		// From here the factor is only a preconditioner. Where the solution is not unique, it leads to one that is near.
		n.Rho = 0
		a.step(false)
		changes := a.correct(kkt.Tolerance{}.AtLeast(clearBreach))
		if changes == 0 {
			if n.refineToRounding() != nil {
				break
			}
			changes = a.correct(a.Rounding().Times(rounding.Factor / 4))
		}
		if changes == 0 && n.offerExact() {
			return nil
		}
		if changes == 0 || changes > last || changes > max(fewChanges, len(a.W)/100) && n.interior.Started() {
			break
		}
		last = changes
	}
	return n.stuck()
}

// refineToRounding tries ever dearer means: plain refinement, conjugate residuals, and a finer factor.
func (n *newton) refineToRounding() error {
	const exact, good, fast = 4, rounding.Factor / 2, 1e-2
	a := &n.activeSet
	last, now := math.Inf(1), a.excess()
	for ; now > exact && now < fast*last; last, now = now, a.excess() {
		a.step(false)
	}
	if now <= good {
		return nil
	}
	if a.step(true); a.excess() <= good {
		return nil
	}
	n.LeastPivot = finePivot
	if err := a.Factor(); err != nil {
		return err
	}
	a.step(true)
	return nil
}

// offerExact offers the iterate as the proximal step whose λ is so long that the proximal term
// is lost in rounding. So the engine accepts it only if it solves the program up to rounding.
func (n *newton) offerExact() bool {
	const allowance = rounding.Factor * kkt.Roundoff
	offer := func(terms float64) bool {
		n.out.Lambda = max(firstStep, kkt.Distance(n.Z, n.in.Point)/(allowance*terms))
		n.out.Scale = n.out.Lambda * terms
		return n.in.Accepts(n.out)
	}
	n.activeSet.snap()
	if !offer(n.approximate(true)) {
		return false
	}
	least := n.Rounding().Times(rounding.Factor)
	n.finished = kernel.Norm(n.out.Value.First) <= least.Dual && kernel.Norm(n.out.Value.Second) <= least.Primal
	if !n.chooseLastDigits(n.Z) {
		return true
	}
	// The step then has an error that the engine cannot see, which its certificate will show.
	n.Evaluate()
	terms := n.approximate(true)
	return offer(terms + kkt.Norm(n.out.Value)/allowance)
}

func (n *newton) stuck() error {
	if err := n.ctx.Err(); err != nil {
		return err
	}
	return job.ErrStuck
}
