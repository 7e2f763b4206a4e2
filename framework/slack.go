package framework

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/internal/checker"
)

// This file makes a certificate stand on its own. The allowance of a step rests on
// numbers that an author supplies, so a proof counts only with the slack that it used.

// freeRoundings is how many allowances c·u·‖z̃‖ a proof may move z̃ without that counting:
// the answer cannot be stored much better.
const freeRoundings = 8

// A slack is by how much a proof changed z̃, r̃ and ε, in the geometry's seminorm and its dual.
type slack struct {
	point, value, epsilon float64
	// counted is the part of point that is beyond the rounding of z̃ itself. It is +Inf,
	// whatever the tolerance, if that is beyond √u of z̃.
	counted float64
	// own is counted + value in the norm of the space, which needs no stated Stiffness.
	own float64
	// final says that no proof with less slack in ε is to be had.
	final bool
}

// doubt is what the slack adds to the residual of a certificate with the given ε. Where the
// graph has the slope L, a slack e in ε hides a residual of √(4Le). So an e beyond that ε
// must give way to a proof by the graph, or if there is none, count as √e.
func (s slack) doubt(epsilon float64) float64 {
	doubt := max(s.value+s.counted, s.own)
	switch {
	case s.epsilon <= epsilon:
		return doubt
	case s.final:
		return doubt + math.Sqrt(s.epsilon)
	}
	return math.Inf(1)
}

// slackOf adds up what a proof used, with the stiffness h of each coordinate.
func (t *target) slackOf(s *statement, used checker.Slack, h []float64) slack {
	total := slack{epsilon: used.Epsilon}
	for _, block := range used.Blocks {
		root := 1.0
		if h != nil && block.From < block.To {
			root = math.Sqrt(cmp.Or(slices.Max(block.Of(h)), 1))
		}
		beyond := max(block.Point-freeRoundings*t.perSize*floats.Norm(block.Of(s.Point), 2)-t.underflow, 0)
		total.point, total.counted, total.value = total.point+root*block.Point, total.counted+root*beyond, total.value+block.Value/root
		total.own += beyond + block.Value
	}
	if total.counted > 0 && !(total.counted <= t.furthest(s, h)) {
		total.counted = math.Inf(1)
	}
	return total
}

// furthest returns how far a proof may move z̃. A tolerance is in the units of T's values,
// and may be larger than the whole problem is in those of its points.
func (t *target) furthest(s *statement, h []float64) float64 {
	sizes := make([]float64, len(s.Point))
	for i, z := range s.Point {
		if sizes[i] = math.Abs(z) + math.Abs(s.step.Anchor[i]); h != nil {
			sizes[i] *= math.Sqrt(h[i])
		}
	}
	return t.suspicion * (floats.Norm(sizes, 2) + t.pointOffset)
}

// tighten looks for a proof whose doubt is within room, and takes no number from the
// instance. Failing that, it returns the best finding that it has, which may now be a
// refutation.
func (t *target) tighten(s *statement, loose finding, room float64) finding {
	const share = 4 // a proof may use twice what it is given, in the point and in the value
	h, claim := t.measuredStiffness(s.Point), s.Claim
	claim.Rounding = checker.Rounding{
		ValueError: room / share, EpsilonError: room * room / (2 * share * share), Stiffness: h,
		PointErrors: make([]float64, len(h)), ValueErrors: make([]float64, len(h)),
	}
	floats.ScaleTo(claim.PointErrors, freeRoundings*t.perSize/share, s.Point)
	best := loose
	for _, claim.PointError = range [...]float64{0, min(room, t.furthest(s, h)) / (2 * share)} {
		answer := checker.Prove(s.against, t.gauge.Roundoff, &claim, checker.Strict)
		if !answer.Proved || answer.Contradiction != nil {
			continue
		}
		found := finding{verdict: enlargement.Proved, slack: t.slackOf(s, answer.Used, h)}
		if found.own, found.final = 0, true; found.doubt(s.Epsilon) <= room {
			return found
		}
		if best.verdict == enlargement.Proved && found.doubt(s.Epsilon) < best.doubt(s.Epsilon) {
			best = found
		}
	}
	// A loose Lipschitz constant may have kept the claim from being refuted.
	if measured := t.decide(s, checker.Measured); measured.err != nil {
		return measured
	}
	return best
}

// measuredStiffness is the geometry's, as measured. Coordinates that it does not see keep
// what it states, up to the largest that it has.
func (t *target) measuredStiffness(z []float64) []float64 {
	h := slices.Clone(t.gauge.Stiffness(z))
	largest := cmp.Or(slices.Max(append(h, 0)), 1)
	for i := range h {
		if h[i] == 0 {
			if h[i] = 1; t.gauge.Stated != nil && t.gauge.Stated[i] > 0 {
				h[i] = min(t.gauge.Stated[i], largest)
			}
		}
	}
	return h
}
