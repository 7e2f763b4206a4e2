package regression

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// A loss is a smooth convex function ℓ of the fitted values u, with ∇²ℓ ≤ I.
type loss interface {
	// evaluate returns ℓ(u), and sets slopes = ∇ℓ(u).
	evaluate(slopes, u []float64) float64
	// curvature returns the diagonal of ∇²ℓ where the slopes are those given, or
	// nil if ∇²ℓ is I everywhere.
	curvature(slopes []float64) []float64
	// gap returns ℓ(u) + ℓ*(θ) − ⟨θ, u⟩, without cancellation.
	gap(u, slopes, theta []float64) float64
	// separated reports whether larger multiples of u always fit better.
	separated(u []float64) bool
	// function returns ℓ with its prox.
	function() (convex.Function[vector], error)
}

// squares is ℓ(u) = ‖u − target‖²/2.
type squares struct{ target []float64 }

func (l squares) evaluate(slopes, u []float64) float64 {
	kernel.Combine(slopes, 1, u, -1, l.target)
	return kernel.Dot(slopes, slopes) / 2
}

func (squares) curvature([]float64) []float64 { return nil }
func (squares) separated([]float64) bool      { return false }

func (squares) gap(_, slopes, theta []float64) float64 {
	return kernel.SquaredDistance(slopes, theta) / 2
}

func (l squares) function() (convex.Function[vector], error) {
	square, err := convex.SquaredNorm(space.Real[float64](len(l.target)), 1)
	if err != nil {
		return square, err
	}
	return convex.Translate(square, l.target)
}

// logistic is ℓ(u) = Σ log(1 + exp(−yᵢuᵢ√n))/n. Its slope at a sample is −yᵢpᵢ/√n,
// where pᵢ is the probability that the model gives to the wrong label.
type logistic struct {
	labels []float64
	root   float64 // √n
	work   [2][]float64
}

func newLogistic(labels []float64) *logistic {
	n := len(labels)
	return &logistic{labels: labels, root: math.Sqrt(float64(n)), work: [2][]float64{make([]float64, n), make([]float64, n)}}
}

func (l *logistic) evaluate(slopes, u []float64) float64 {
	small, logs := l.work[0], l.work[1]
	for i, ui := range u {
		small[i] = -math.Abs(ui) * l.root
	}
	kernel.Exp(small, small)
	for i, e := range small {
		logs[i] = 1 + e
	}
	kernel.Log(logs, logs)
	for i, y := range l.labels {
		e, margin := small[i], y*u[i]*l.root
		inverse := 1 / (1 + e)
		logs[i] += (e - ((1 + e) - 1)) * inverse // what rounding 1 + e lost
		if margin < 0 {
			logs[i], e = logs[i]-margin, 1
		}
		slopes[i] = -y * e * inverse / l.root
	}
	return kernel.Sum(logs) / float64(len(u))
}

func (l *logistic) curvature(slopes []float64) []float64 {
	for i, slope := range slopes {
		p := math.Abs(slope) * l.root
		l.work[0][i] = p * max(1-p, roundoff)
	}
	return l.work[0]
}

// gap is the mean Kullback–Leibler divergence of the probabilities q of θ from p.
func (l *logistic) gap(u, slopes, theta []float64) float64 {
	sum := 0.0
	for i, y := range l.labels {
		p, q := math.Abs(slopes[i])*l.root, math.Abs(theta[i])*l.root
		if q >= p {
			continue
		}
		if q > 0 {
			sum += q * math.Log(q/p)
		}
		if margin := y * u[i] * l.root; margin > -4 {
			sum += (1 - q) * math.Log1p((p-q)/(1-p))
		} else if q < 1 { // 1 − p has lost its digits
			sum += (1 - q) * (math.Log1p(-q) - margin + math.Log1p(math.Exp(margin)))
		}
	}
	return sum / float64(len(u))
}

func (l *logistic) separated(u []float64) bool {
	kernel.Multiply(l.work[0], l.labels, u)
	return kernel.Min(l.work[0]) > 0
}

func (l *logistic) function() (convex.Function[vector], error) {
	n := len(l.labels)
	sum, errSum := convex.Logistic(l.labels)
	mean, errMean := convex.Scale(1/float64(n), sum)
	stretch, errStretch := linear.Scale(l.root, linear.Identity(space.Real[float64](n)))
	if err := cmp.Or(errSum, errMean, errStretch); err != nil {
		return sum, err
	}
	return convex.Compose(mean, stretch)
}

// signs returns −1 for the smaller of y's two values and +1 for the larger.
func signs(y []float64) (labels []float64, classes [2]float64, err error) {
	classes = [2]float64{kernel.Min(y), kernel.Max(y)}
	if classes[0] == classes[1] {
		return nil, classes, fmt.Errorf("every sample has the label %v; logistic regression needs two classes", classes[0])
	}
	labels = make([]float64, len(y))
	for i, label := range y {
		switch label {
		case classes[0]:
			labels[i] = -1
		case classes[1]:
			labels[i] = 1
		default:
			return nil, classes, fmt.Errorf("the labels include %v, %v and %v; logistic regression needs two classes", classes[0], label, classes[1])
		}
	}
	return labels, classes, nil
}
