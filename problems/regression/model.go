package regression

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/memory"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/regression/internal/newton"
)

const (
	roundoff = 0x1p-53
	// largestWeight bounds a weight. Any above 1 holds its variable at 0.
	largestWeight = 1e100
)

type vector = job.Vector

var errOverflow = errors.New("the objective or a coefficient is too large for a float64; rescale the data")

// A design is the matrix Z of a model. Its columns have length 1 or 0.
type design interface {
	dims() (samples, variables int)
	// multiply sets dst = Zv, and correlate sets dst = Zᵀr.
	multiply(dst, v []float64)
	correlate(dst, r []float64)
	// Focus prepares for work on a set of columns, such as correlateSome, which
	// gives their entries of Zᵀr.
	Focus(set []int)
	correlateSome(dst, r []float64, set []int)
	// matrix returns a copy of Z, or nil if that would fill in a sparse one.
	matrix() mat.Matrix
	NewHessian() newton.Hessian
	// outerGram and work give the fields of a [newton.Design].
	outerGram(dst blas64.General, weights []float64, stop func() bool)
	work() (product, outerGram float64)
}

// A model is the user's problem after a change of variables:
//
//	minimize ℓ(Zv) + Σ weightⱼ·|vⱼ|.
//
// Its objective and its duality gaps are the user's, divided by unit². Its exported
// methods make ℓ(Zv) a [newton.Smooth].
type model struct {
	design
	loss    loss
	weights []float64
	start   []float64 // the solution for a large α

	// The variables are one for each of the columns, and then the intercept if
	// centring does not eliminate it.
	columns      []column
	features     int
	unit, offset float64 // the scale and the mean of the target

	// The last evaluation: v, Zv, ∇ℓ(Zv), ℓ(Zv) and, once asked for, Zᵀ∇ℓ(Zv).
	at, fitted, slopes []float64
	value              float64
	correlations       []float64
	correlated         bool
}

type builder func(Data, Settings) (*model, error)

func lassoModel(data Data, settings Settings) (*model, error) {
	m, err := newModel(data, settings, false)
	if err != nil {
		return nil, err
	}
	target := slices.Clone(data.Y)
	c, _, _ := preprocessing{centre: !settings.NoIntercept}.normalize(target, len(target))
	if m.loss, m.offset = (squares{target}), c.mean; c.scale > 0 {
		m.unit = c.scale
	}
	return m, nil
}

func logisticModel(data Data, settings Settings) (*model, error) {
	m, err := newModel(data, settings, !settings.NoIntercept)
	if err != nil {
		return nil, err
	}
	labels, _, err := signs(data.Y)
	if err != nil {
		return nil, err
	}
	m.loss = newLogistic(labels)
	if n, excess := float64(len(labels)), kernel.Sum(labels); m.hasIntercept() {
		m.start[len(m.columns)] = math.Log((n + excess) / (n - excess))
	}
	return m, nil
}

func newModel(data Data, settings Settings, intercept bool) (*model, error) {
	n, p := job.Dims(data.X)
	switch {
	case n <= 0 || p <= 0:
		return nil, errors.New("the matrix X has no samples or no features")
	case len(data.Y) != n:
		return nil, fmt.Errorf("the matrix X has %d rows, and Y has %d entries", n, len(data.Y))
	}
	if i := numeric.FirstNotFinite(data.Y); i >= 0 {
		return nil, fmt.Errorf("the target Y: entry %d is %v", i, data.Y[i])
	}
	// A fit holds the target, the fitted values, the slopes and more for each sample, and the coefficients.
	if err := memory.Check(8 * (4*float64(n) + float64(p))); err != nil {
		return nil, err
	}
	build := newDenseDesign
	if job.IsSparse(data.X) {
		build = newSparseDesign
	}
	z, columns, err := build(data.X, preprocessing{centre: !settings.NoIntercept, standardize: settings.Standardize}, intercept)
	if err != nil {
		return nil, err
	}
	_, width := z.dims()
	m := &model{
		design: z, columns: columns, features: p, unit: 1, weights: make(vector, width), start: make(vector, width),
		at: make(vector, width), fitted: make(vector, n), slopes: make(vector, n), correlations: make(vector, width),
	}
	m.at[0] = math.NaN() // nothing has been evaluated
	return m, nil
}

func (m *model) hasIntercept() bool { return len(m.weights) > len(m.columns) }

func (m *model) penalize(alpha float64) {
	for j, c := range m.columns {
		if m.weights[j] = 1; c.scale > 0 {
			m.weights[j] = min(alpha/m.unit/c.penaltyScale, largestWeight)
		}
	}
}

// Evaluate returns ℓ(Zv). The solver, the gap and the checker all ask about the
// same point, so the last answer is kept.
func (m *model) Evaluate(v []float64) float64 {
	if !slices.Equal(v, m.at) {
		copy(m.at, v)
		m.multiply(m.fitted, v)
		m.value, m.correlated = m.loss.evaluate(m.slopes, m.fitted), false
	}
	return m.value
}

// Gradient returns that of ℓ(Zv), at the last v evaluated.
func (m *model) Gradient() []float64 {
	if !m.correlated {
		m.correlate(m.correlations, m.slopes)
		m.correlated = true
	}
	return m.correlations
}

// PartialGradient gives the entries of the gradient that are in a working set.
func (m *model) PartialGradient(dst []float64, set []int) {
	if !m.correlated {
		m.correlateSome(dst, m.slopes, set)
		return
	}
	for k, j := range set {
		dst[k] = m.correlations[j]
	}
}

// Curvature is that of the loss, at the last v evaluated.
func (m *model) Curvature() []float64 { return m.loss.curvature(m.slopes) }

func (m *model) penalty(v []float64) (sum float64) {
	for j, vj := range v {
		sum += m.weights[j] * math.Abs(vj)
	}
	return sum
}

// restore returns the user's w and b.
func (m *model) restore(v []float64) (coefficients []float64, intercept float64) {
	coefficients, intercept = make([]float64, m.features), m.offset
	if m.hasIntercept() {
		intercept = v[len(m.columns)]
	}
	for j, c := range m.columns {
		if v[j] != 0 && c.scale > 0 {
			coefficients[c.feature] = v[j] * m.unit / c.scale
			intercept -= c.mean * coefficients[c.feature]
		}
	}
	return coefficients, intercept
}
