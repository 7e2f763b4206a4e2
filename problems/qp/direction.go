package qp

import "github.com/nehpe/nehpe/internal/numeric/kernel"

// A change is a direction for a side.
type change struct{ slack, weight float64 }

// A direction is a Newton direction, and how far each part can be followed.
type direction struct {
	z            pair
	sides        []change
	primal, dual float64
}

func (d *direction) reach() float64 { return min(d.primal, d.dual) }

// product returns slack·weight after steps along c.
func (s *side) product(c change, primal, dual float64) float64 {
	return (s.slack + primal*c.slack) * (s.weight + dual*c.weight)
}

// chooseDirection is Mehrotra's predictor and corrector (1992).
func (t *newton) chooseDirection(now standing) {
	sides, d := t.interior.sides, &t.interior.chosen
	count := float64(max(len(sides), 1))
	enough := 0.05 * max(now.residual, now.tolerated, 0.01*min(now.gap/count, 1))
	if len(sides) == 0 {
		t.findDirection(d, enough)
		return
	}
	for k := range sides {
		sides[k].target = -sides[k].slack * sides[k].weight
	}
	t.findDirection(d, 10*enough)

	var predicted float64
	for k, c := range d.sides {
		predicted += sides[k].product(c, d.primal, d.dual)
	}
	ratio := min(1, predicted/now.gap)
	// A gap far below what (17) needs would only spoil the conditioning.
	aim := max(now.gap*max(ratio*ratio*ratio, 1e-6), min(1e-3*now.wantedGap, now.gap)) / count
	trust := min(1, 10*d.reach()) // the second-order term of a short predictor says little
	for k, c := range d.sides {
		sides[k].target += aim - trust*c.slack*c.weight
	}
	t.findDirection(d, enough)
	t.recentre(aim, enough)
}

// recentre makes Gondzio's corrections (1996): it evens out the products that
// block the step, for as long as that lengthens it.
func (t *newton) recentre(aim, enough float64) {
	const mostCorrections, goodReach = 2, 0.7
	ip := &t.interior
	for made, d := 0, &ip.chosen; made < mostCorrections && d.reach() <= goodReach; made++ {
		primal, dual := min(1, 1.5*d.primal+0.1), min(1, 1.5*d.dual+0.1)
		for k, c := range d.sides {
			product := ip.sides[k].product(c, primal, dual)
			ip.sides[k].target += max(min(max(product, aim/10), 10*aim)-product, -10*aim)
		}
		if t.findDirection(&ip.next, enough); !(ip.next.primal+ip.next.dual > 1.01*(d.primal+d.dual)) {
			return
		}
		ip.chosen, ip.next = ip.next, ip.chosen
	}
}

// findDirection solves the Newton system for the sides' targets.
func (t *newton) findDirection(d *direction, enough float64) {
	ip := &t.interior
	clear(ip.pull)
	for k := range ip.sides {
		s := &ip.sides[k]
		ip.pull[s.row] += s.sign * (s.target - s.weight*s.residual) / s.slack
	}
	for i, theta := range ip.theta {
		if theta > 0 {
			t.rhs.Second[i] = -ip.pull[i] / theta
		}
	}
	// Each residual enters the gap times its own variable, which may dwarf the other.
	const lopsided = 100
	t.solve(d.z, t.rhs, allowed{
		first:  max(ip.rounding.first, enough*min(1, lopsided*t.tilt)),
		second: max(ip.rounding.second, enough*min(1, lopsided/t.tilt)),
	})
	ip.findChanges(d)
	if len(t.p.Value) > 0 { // P ties x into the dual equation.
		d.primal, d.dual = d.reach(), d.reach()
	}
}

// findChanges gives each side its part of d.z. The weight of a tight side would
// magnify the rounding of its slack, so it takes what its row has left over.
func (ip *interior) findChanges(d *direction) {
	copy(ip.rest, d.z.Second)
	for k := range ip.sides {
		if s, c := &ip.sides[k], &d.sides[k]; !s.tight {
			c.slack = s.residual - s.sign*(d.z.Second[s.row]-ip.pull[s.row])/ip.theta[s.row]
			c.weight = (s.target - s.weight*c.slack) / s.slack
			ip.rest[s.row] -= s.sign * c.weight
		}
	}
	d.primal, d.dual = 1, 1
	for k := range ip.sides {
		s, c := &ip.sides[k], &d.sides[k]
		if s.tight {
			c.weight = s.sign * ip.rest[s.row]
			c.slack = (s.target - s.slack*c.weight) / s.weight
		}
		if s.slack+d.primal*c.slack < 0 {
			d.primal = -s.slack / c.slack
		}
		if s.weight+d.dual*c.weight < 0 {
			d.dual = -s.weight / c.weight
		}
	}
}

// advance follows the chosen direction nearly to the boundary.
func (t *newton) advance() {
	ip := &t.interior
	d := &ip.chosen
	fraction := min(max(d.reach(), 0.995), 0.9999)
	if len(ip.sides) == 0 {
		fraction = 1
	}
	primal, dual := fraction*d.primal, fraction*d.dual
	kernel.Combine(t.z.First, 1, t.z.First, primal, d.z.First)
	kernel.Combine(t.z.Second, 1, t.z.Second, dual, d.z.Second)
	for k, c := range d.sides {
		ip.sides[k].slack += primal * c.slack
		ip.sides[k].weight += dual * c.weight
	}
	t.sumWeights()
}
