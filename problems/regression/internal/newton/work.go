package newton

// Work is counted, not timed, so that a fit has the same bits on every run. Its unit is the
// time of one entry in a product of a dense matrix with a vector.
const (
	// blockedWork is that of a multiplication in a product of two dense matrices.
	blockedWork = 0.2
	// copyWork is that of gathering or storing an entry.
	copyWork = 4
	// SparseWork is that of an entry of a sparse matrix.
	SparseWork = 6

	// The interior-point method takes about usualIterations. Each has some products
	// with Z, and partsWork for each variable.
	usualIterations      = 20
	productsPerIteration = 6
	partsWork            = 400
)

// CholeskyWork returns the work of loading and factoring a matrix of order n.
func CholeskyWork(n int) float64 {
	order := float64(n)
	return order * order * (copyWork + order/6*blockedWork)
}

// GramWork returns the work of the Gram matrix of k vectors of length n.
func GramWork(k, n int) float64 {
	order, length := float64(k), float64(n)
	return order * (copyWork*(order+length) + order*length/2*blockedWork)
}

// An effort is the work of the working sets, beside what they are allowed before the
// interior-point method takes over.
type effort struct {
	hessian            Hessian
	products           float64
	atStart, atLastGap float64
	allowance          float64
	saturated          bool
}

func (e *effort) total() float64 { return e.products + e.hessian.Work() }

func (e *effort) begin(allowance float64) {
	e.atStart, e.allowance, e.saturated = e.total(), allowance, false
}

func (e *effort) isSpent() bool {
	spent := e.total() - e.atStart
	return spent > e.allowance || e.saturated && saturatedWork*spent > e.allowance
}
