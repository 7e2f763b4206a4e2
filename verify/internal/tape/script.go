package tape

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nehpe/nehpe/verify/internal/pattern"
)

// A readingKind is a way in which a step gets a number.
type readingKind int

const (
	square  readingKind = iota // ‖left‖²
	product                    // ⟨left, right⟩
	level                      // the value at left of the function in a slot
	carried                    // the ηₖ₋₁ of its State
)

// A reading is a number that the step got from the tape.
type reading struct {
	kind        readingKind
	left, right vector
	slot        pattern.Slot
	k           int
	// unit is its natural size, of which a sample gives a multiple.
	unit float64
	// incidental says that the step did not ask for it, or not for it alone.
	incidental bool
}

// A script has the readings of all the runs of a symbolic session, and the values for this run.
type script struct {
	readings []reading
	sample   *sample
}

// A sample gives each reading a value. The values need not be those of any vectors, so they
// reach branches that real problems seldom do.
type sample struct {
	values []float64
	draw   func(kind readingKind) float64
	steps  []*step // the run that it gave
}

// A distribution has sizes between center/spread and center·spread. A share of the values of
// functions are 0, and another of the other readings.
type distribution struct{ center, spread, zeros, zeroLevels float64 }

func (d distribution) sample(random *rand.Rand) *sample {
	return &sample{draw: func(kind readingKind) float64 {
		size := d.center * math.Pow(d.spread, 2*random.Float64()-1)
		switch chance := random.Float64(); {
		case kind == level && chance < d.zeroLevels, kind != level && chance < d.zeros:
			return 0
		case (kind == product || kind == level) && random.IntN(2) == 0:
			return -size
		}
		return size
	}}
}

// values returns those of a sample for all the readings so far.
func (r *recorder) values(s *sample) []float64 {
	for _, next := range r.script.readings[len(s.values):] {
		value := s.draw(next.kind)
		if next.kind == level && r.vanishing {
			value = 0
		}
		s.values = append(s.values, value)
	}
	return s.values
}

// scaled returns a sample whose values are those of s, but for the given factors.
func (r *recorder) scaled(s *sample, factors map[int]float64) *sample {
	changed := &sample{values: slices.Clone(r.values(s)), draw: s.draw}
	for i, factor := range factors {
		changed.values[i] *= factor
	}
	return changed
}

// read returns the value of a reading. The same reading has the same value.
func (r *recorder) read(wanted reading) float64 {
	readings := &r.script.readings
	i := slices.IndexFunc(*readings, func(known reading) bool {
		return known.kind == wanted.kind && known.slot == wanted.slot && known.k == wanted.k &&
			slices.Equal(known.left, wanted.left) && slices.Equal(known.right, wanted.right)
	})
	if i < 0 {
		wanted.left, wanted.right = slices.Clone(wanted.left), slices.Clone(wanted.right)
		if wanted.unit = 1; wanted.kind == square || wanted.kind == product {
			wanted.unit = math.Exp2(math.Round(math.Log2(wanted.left.Size()) + math.Log2(wanted.right.Size())))
		}
		i, *readings = len(*readings), append(*readings, wanted)
	}
	(*readings)[i].incidental = (*readings)[i].incidental && wanted.incidental
	r.step.readings = append(r.step.readings, i)
	return r.values(r.script.sample)[i] * (*readings)[i].unit
}
