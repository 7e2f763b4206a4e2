package rounding

// A Recent is the last measurement of a run. Steps near the rounding floor are much
// alike, so one serves many.
type Recent struct {
	Scales
	size, lambda float64
	expires      int
}

// Serves reports whether the scales hold, after so many steps, for points of the given
// size and a step size λ.
func (r *Recent) Serves(steps int, size, lambda float64) bool {
	return steps < r.expires && size <= 2*r.size && r.size <= 2*size && lambda <= 8*r.lambda && r.lambda <= 8*lambda
}

// Renew measures a step, whose points have the given size.
func (r *Recent) Renew(g *Gauge, step *Step, steps int, size float64) {
	const shortestLife = 100
	*r = Recent{g.Measure(step), size, step.Lambda, steps + max(shortestLife, steps/2)}
}
