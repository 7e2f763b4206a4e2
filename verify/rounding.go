package verify

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/rounding"
)

// A meter measures the rounding of the steps under one setting. The engine does so only
// for a step that fails (16) or (17), but the theorems need it for all.
type meter struct {
	gauge  rounding.Gauge
	recent rounding.Recent
	reach  float64
}

// measured returns the step with an allowance for all its rounding.
func (m *monitor) measured(now *iteration) *iteration {
	s, g, meter := m.space, &m.setting.Geometry, &m.meter
	size := g.Size(now.Point) + math.Sqrt(2*now.Before)
	if !meter.recent.Serves(now.Step, size, now.Lambda) {
		m.residual(m.r, now)
		meter.recent.Renew(&meter.gauge, &rounding.Step{
			Anchor: coordinates.Of(s, now.Anchor), Point: coordinates.Of(s, now.Point),
			Trial: coordinates.Of(s, now.Trial), Next: coordinates.Of(s, now.Next),
			Value: coordinates.Of(s, m.r), Lambda: now.Lambda, Mu: now.Mu, Reach: meter.reach,
		}, now.Step, size)
	}
	meter.reach = max(meter.reach, size)
	widened := *now
	widened.Allowance += rounding.Factor * s.Roundoff() * meter.recent.Total(now.Lambda, now.Mu)
	return &widened
}

// residual sets dst = r̃ₖ.
func (m *monitor) residual(dst vector, now *iteration) {
	g := &m.setting.Geometry
	g.Gradient(dst, now.Next, now.Point)
	g.Gradient(m.work, now.Anchor, now.Trial)
	m.space.Combine(dst, 1/now.Lambda, dst, -now.Mu, m.work)
}
