package framework

import (
	"math"

	"github.com/nehpe/nehpe/space"
)

// accelerated is the method of Monteiro and Svaiter (2013). From A = 0 it solves a² = λ(A + a),
// starts a step at (Ay + ax)/(A + a), and then sets y ← z̃, x ← x − a·r and A ← A + a. If r is an
// ε-subgradient, (17) keeps A(f(y) − f*) + ‖x − z*‖²/2 from rising, for any λ up to the step's λₖ.
//
// λ is needed before the step, so it is a guess: the last λₖ. If the step is shorter, by the factor
// γ, then A, Ay and x go only the fraction γ of their way (Carmon and others, 2022). The sum still
// does not rise and A does not fall, so a search may try longer steps and lose no momentum.
type accelerated struct {
	run          *run
	x, y         vector
	guess        float64 // λ
	total, share float64 // A/λ and a/λ
	cycle        int     // the one that these belong to

	image, lastNext, cycleStart vector
	extrapolated                bool
}

func newAccelerated(r *run) *accelerated {
	s := r.space
	return &accelerated{run: r, x: s.New(), y: s.New(), image: s.New(), lastNext: s.New(), cycleStart: space.Clone(s, r.anchor)}
}

func (a *accelerated) judge(seen *reading) (Status, bool) { return a.run.stopWhenMet(seen) }

func (a *accelerated) proceed() error {
	s, now := a.run.space, &a.run.current
	switch {
	case now.Cycle != a.cycle: // with A = 0 the point does not depend on the guess, so λₖ serves
		s.Copy(a.x, now.Next)
		s.Copy(a.y, now.Trial)
		a.cycle, a.total = now.Cycle, 1
	case !a.run.settings.NoRestarts && a.climbs():
		return a.restart()
	default:
		a.absorb()
	}
	s.Copy(a.lastNext, now.Next)
	a.guess, a.share, a.extrapolated = now.Lambda, 0.5+math.Sqrt(0.25+a.total), true
	sum := a.total + a.share
	s.Combine(a.run.pool.move(), a.total/sum, a.y, a.share/sum, a.x)
	a.run.breakChain()
	return nil
}

// climbs is the test ⟨r, z̃ − y⟩ > 0 of O'Donoghue and Candès (2015): the momentum leads uphill.
func (a *accelerated) climbs() bool {
	r, now := a.run, &a.run.current
	r.setting.Geometry.Gradient(a.image, now.Next, now.Point)
	r.space.Combine(r.scratch[0], 1, now.Trial, -1, a.y)
	return r.space.Dot(a.image, r.scratch[0]) > 0
}

// absorb takes the current step into x, y and A, and leaves A in units of its λₖ.
func (a *accelerated) absorb() {
	s, now := a.run.space, &a.run.current
	ratio := a.guess / now.Lambda
	fraction := min(1/ratio, 1) // γ
	s.Combine(a.image, 1, now.Point, -1, now.Next)
	s.Combine(a.x, 1, a.x, -fraction*a.share*ratio, a.image)
	total := a.total + fraction*a.share
	kept := (1 - fraction) * a.total / total
	s.Combine(a.y, kept, a.y, 1-kept, now.Trial)
	a.total = total * ratio
}

func (a *accelerated) restart() error {
	a.extrapolated = false
	a.run.cycle++
	a.run.continueAtNext()
	a.run.breakChain()
	_, err := a.run.retune(a.cycleStart)
	return err
}

func (a *accelerated) retreat() bool {
	if !a.extrapolated {
		return false
	}
	a.extrapolated = false
	a.run.cycle++
	a.run.restartAt(a.lastNext)
	return true
}
