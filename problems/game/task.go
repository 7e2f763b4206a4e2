package game

import (
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/game/internal/simplex"
	"github.com/nehpe/nehpe/problems/internal/job"
)

// strategyNoise is the weight, as a fraction of the largest, below which a strategy
// is taken not to be played: a projection leaves that much rounding.
const strategyNoise = 16 * roundoff

// A task is a solve in progress, with the strategies that it last measured.
type task struct {
	*job.Job
	*payoffs
	// k and means are the centred game.
	k     linearMap
	means pair

	strategies, image pair
	// outcome is the answer, measured on the payoffs as they were given.
	outcome *simplex.Outcome
}

func newTask(j *job.Job, a *payoffs) *task {
	t := &task{Job: j, payoffs: a, strategies: a.newPair(), image: a.newPair()}
	t.k, t.means = a.centred()
	t.measure(a.uniform())
	return t
}

// measure returns the gap of z as a multiple of the tolerance.
func (t *task) measure(z pair) float64 {
	asStrategy(t.strategies.First, z.First)
	asStrategy(t.strategies.Second, z.Second)
	t.both(t.image, t.strategies)
	return max(kernel.Max(t.image.Second)-kernel.Min(t.image.First), 0) / t.Tolerance
}

// asStrategy removes the rounding by which z misses the simplex or its faces.
// Whatever z is, dst is a mixed strategy, so that the gap means what it says.
func asStrategy(dst, z vector) {
	noise := max(strategyNoise*kernel.Max(z), 0)
	for i, zi := range z {
		if dst[i] = 0; zi > noise {
			dst[i] = zi
		}
	}
	total := kernel.Sum(dst)
	if total == 0 {
		dst[0], total = 1, 1
	}
	for i := range dst {
		dst[i] /= total
	}
}
