package checker

import (
	"fmt"
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/rounding"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/internal/visible"
)

// grace is the share by which a modulus may be off, as an estimated norm can be.
const grace = 1.0 / 128

// A Contradiction is a modulus that two values of its term show to be false.
type Contradiction struct {
	Term *structure.Node
	// Detail names the field, and gives the points and what they allow.
	Detail string
}

// A sample is a value that a check computed.
type sample struct {
	term         *node
	point, value []float64
}

// note keeps the first few values of each term that declares a modulus.
func (c *checker) note(n *node, z, value []float64) {
	const mostSamples = 6
	if c.memory == nil || n.Declared == (structure.Moduli{}) {
		return
	}
	count := 0
	for _, s := range c.memory.samples {
		if s.term == n {
			if count++; count == mostSamples || slices.Equal(s.point, z) {
				return
			}
		}
	}
	c.memory.samples = append(c.memory.samples, sample{n, z, value})
}

// contradictedModulus compares the samples in pairs. The terms of a sum come before the
// sum, so the blame goes to the one that declared the modulus.
func (c *checker) contradictedModulus() *Contradiction {
	for i, b := range c.memory.samples {
		for _, a := range c.memory.samples[:i] {
			if a.term != b.term || contradicts(a, b, c.unit*(kernel.Norm(a.value)+kernel.Norm(b.value))) == "" {
				continue
			}
			if detail := contradicts(a, b, c.noiseAround(a, b)+c.noiseAround(b, a)); detail != "" {
				return &Contradiction{a.term, fmt.Sprintf("%s, between the points %s and %s",
					detail, visible.Vector(a.point, -1), visible.Vector(b.point, -1))}
			}
		}
	}
	return nil
}

// noiseAround bounds the error of a sample without the declared moduli.
func (c *checker) noiseAround(a, other sample) float64 {
	const margin = 16
	size, length := kernel.Norm(a.point), distance(a.point, other.point)
	spacing := max(math.Sqrt(c.roundoff)*max(size, length), min(length, size/1024))
	measured := rounding.Noise(a.term.Apply, a.point, spacing)
	products := c.slope(a.term, a.point, a.value, spacing) * size
	return margin*measured + Caution*c.unit*(kernel.Norm(a.value)+products) + c.tiny
}

// contradicts names the modulus that two samples break, when the difference of their
// values may be off by noise. It returns "" if there is none.
func contradicts(a, b sample, noise float64) string {
	dz, dv := fresh.Minus(a.point, b.point), fresh.Minus(a.value, b.value)
	length, change, declared := kernel.Norm(dz), kernel.Norm(dv), a.term.Declared
	along := kernel.Dot(fresh.Times(1/length, dz), dv)
	report := func(field string, modulus float64, limit string, seen float64) string {
		stated, found := visible.Apart(modulus, seen)
		return fmt.Sprintf("declares %s = %s, but its values allow %s %s", field, stated, limit, found)
	}
	switch beta := declared.Cocoercivity; {
	case !numeric.Finite(change + along):
		return ""
	case declared.Lipschitz > 0 && change-noise > (1+grace)*declared.Lipschitz*length:
		return report("Lipschitz", declared.Lipschitz, "no less than", change/length)
	case declared.Monotonicity > 0 && along+noise < (1-grace)*declared.Monotonicity*length:
		field := "Monotonicity"
		if a.term.Value != nil {
			field += " (its function's Convexity)"
		}
		return report(field, declared.Monotonicity, "at most", along/length)
	// T is β-cocoercive if and only if T − I/(2β) is 1/(2β)-Lipschitz.
	case beta > 0 && kernel.Norm(fresh.Combine(1, dv, -0.5/beta, dz))-noise > (1+2*grace)*0.5/beta*length:
		return report("Cocoercivity", beta, "at most", along/change*(length/change))
	}
	return ""
}
