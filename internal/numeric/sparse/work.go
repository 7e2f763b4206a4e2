package sparse

// Work estimates the time of a factorization and that of a solve, in units of one
// multiplication in a sparse loop. It depends on the pattern alone.
func (f *LDL) Work() (factor, solve float64) {
	// A column has a fixed cost, and dense kernels are several times faster than sparse loops.
	const perColumn, denseSpeed = 8, 6
	for _, p := range f.panels {
		width, height := float64(p.width), float64(p.height)
		entries, speed := width*(height-width/2), 1.0
		if p.worthGathering() {
			speed = denseSpeed
		}
		factor += entries*(3+(height-width/2)/(2*speed)) + 4*perColumn*width
		solve += 2*entries/min(speed, 2) + perColumn*width
	}
	return factor, solve
}
