package sparse

// Work estimates the time of a factorization and that of a solve, in units of one
// multiplication in a sparse loop. It depends on the pattern alone.
func (f *LDL) Work() (factor, solve float64) {
	// A column has a fixed cost, and dense kernels are several times faster than sparse loops.
	const perColumn, denseSpeed = 8, 6
	thin := f.thin.count()
	entries, columns := float64(int(f.thin.start[thin])+thin), float64(len(f.order))
	factor, solve = 3*entries+float64(len(f.thin.targets))+4*perColumn*columns, 2*entries+perColumn*columns
	for _, p := range f.panels {
		width, height := float64(p.width), float64(p.height)
		entries = width * (height - width/2)
		factor += entries * (3 + (height-width/2)/(2*denseSpeed))
		solve += entries
	}
	return factor, solve
}
