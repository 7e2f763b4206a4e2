package tape

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// nudge is the relative change of a reading that finds its coefficient.
	nudge = 0x1p-5
	// fitted is the share of the size of its terms by which a piece may miss a value.
	fitted = 1e-11
	// mostProbes limits the samples at which new pieces are sought.
	mostProbes = 16
)

// batches are the samples that a step with readings is run on. The mild ones come first, since
// they give the coefficients their digits.
var batches = []struct {
	count int
	distribution
}{
	{48, distribution{center: 1, spread: 4}}, {8, distribution{center: 1, spread: 100}},
	{24, distribution{center: 1, spread: 4, zeroLevels: 2.0 / 3}},
	{6, distribution{1, 4, 1.0 / 3, 1.0 / 3}}, {1, distribution{1, 4, 1, 1}}, {6, distribution{center: 1, spread: 1e15}},
	{1, distribution{center: 1e-120, spread: 4}}, {1, distribution{center: 1e-20, spread: 4}},
	{1, distribution{center: 1e20, spread: 4}}, {1, distribution{center: 1e120, spread: 4}},
}

const branches = Unfit("its points depend on an inner product or on a function's value: it branches, searches or takes a norm")

// A piece is linear in the readings, and in the product of the roots of two of them.
type piece struct {
	linear        vector
	weight        float64
	first, second int
}

func (p piece) at(values []float64) (sum float64) {
	for i, c := range p.linear {
		sum += c * values[i]
	}
	if p.weight != 0 {
		sum += p.weight * math.Sqrt(values[p.first]) * math.Sqrt(values[p.second])
	}
	return sum
}

func (p piece) uses(i int) bool {
	return p.linear.At(i) != 0 || p.weight != 0 && (i == p.first || i == p.second)
}

// support returns the readings that it uses.
func (p piece) support() (used []int) {
	for i := range p.linear {
		if p.uses(i) {
			used = append(used, i)
		}
	}
	return used
}

// A model is a number that a step states, as a function of the readings: the largest, over its
// terms, of the least of the pieces in the term. Any mix of max and min has that form.
type model struct {
	step, scalar int
	pieces       []piece
	terms        [][]int
}

func (m *model) stated(s *sample) float64 { return s.steps[m.step].scalars[m.scalar] }

func tolerance(values []float64, pieces ...piece) (allowed float64) {
	for _, p := range pieces {
		allowed = max(allowed, p.linear.Size(), math.Abs(p.weight))
	}
	return fitted * allowed * vector(values).Size()
}

func explains(values []float64, stated float64, pieces ...piece) bool {
	allowed := tolerance(values, pieces...)
	return slices.ContainsFunc(pieces, func(p piece) bool { return math.Abs(p.at(values)-stated) <= allowed })
}

// maxMin evaluates terms, from the value of each piece.
func maxMin(terms [][]int, value func(piece int) float64) float64 {
	largest := math.Inf(-1)
	for _, term := range terms {
		least := math.Inf(1)
		for _, i := range term {
			least = min(least, value(i))
		}
		largest = max(largest, least)
	}
	return largest
}

// A fitter finds the models of a symbolic run.
type fitter struct {
	*session
	mu      float64
	first   *sample
	samples []*sample
	models  []*model
	probes  int
	// branchesOnZero says that a step states something else where the values of functions that
	// it reads are all 0, as one does that tells a set by them.
	branchesOnZero bool
}

func (f *fitter) run(s *sample) (err error) {
	f.script.sample = s
	s.steps, err = f.repeat(f.first.steps, f.mu)
	return err
}

func (f *fitter) fit() error {
	if err := f.run(f.scaled(f.first, nil)); err != nil {
		return Unfit("its steps do not repeat")
	}
	for k := range f.first.steps {
		for scalar := range scale {
			f.models = append(f.models, &model{step: k, scalar: scalar})
		}
	}
	if err := f.learn(f.first); err != nil {
		return err
	}
	for _, batch := range batches {
		for range batch.count {
			if !slices.ContainsFunc(f.script.readings, func(r reading) bool { return r.kind == level || batch.zeros > 0 || batch.zeroLevels == 0 }) {
				break
			}
			s := batch.sample(f.random)
			if err := f.run(s); err != nil {
				return err
			}
			if err := f.learn(s); err != nil {
				return err
			}
		}
	}
	for _, m := range f.models {
		if !f.arrange(m) {
			return Unfit(fmt.Sprintf("its %s is not made of quadratic forms in its vectors, by max and min", [...]string{"ε", "η", "η₀"}[m.scalar]))
		}
	}
	return nil
}

// excused reports whether a step read values of functions, and all were 0.
func (f *fitter) excused(st *step, s *sample) bool {
	levels := f.levelsOf(st)
	return !f.vanishing && len(levels) > 0 && !slices.ContainsFunc(levels, func(i int) bool { return s.values[i] != 0 })
}

func (f *fitter) levelsOf(s *step) []int {
	return slices.DeleteFunc(slices.Clone(s.readings), func(i int) bool { return f.script.readings[i].kind != level })
}

// learn looks for the pieces that a sample shows for the first time.
func (f *fitter) learn(s *sample) error {
	f.samples = append(f.samples, s)
	var nudged []*sample
	for _, m := range f.models {
		if explains(f.values(s), m.stated(s), m.pieces...) || f.excused(s.steps[m.step], s) {
			continue
		}
		if m.stated(s) == 0 {
			m.pieces = append(m.pieces, piece{})
			continue
		}
		if nudged == nil {
			if f.probes++; f.probes > mostProbes {
				return nil
			}
			for i := range f.values(s) {
				nudged = append(nudged, f.scaled(s, map[int]float64{i: 1 + nudge}))
				if err := f.run(nudged[i]); err != nil {
					return err
				}
			}
		}
		found := piece{linear: make(vector, len(nudged))}
		for i, n := range nudged {
			if change := m.stated(n) - m.stated(s); change != 0 {
				found.linear[i] = change / (n.values[i] - s.values[i])
			}
		}
		// By Euler's identity the slopes give the value, unless the piece is curved or a nudge left it.
		if explains(f.values(s), m.stated(s), found) {
			m.pieces = append(m.pieces, found)
		} else if err := f.learnNorms(m, s, found); err != nil {
			return err
		}
	}
	return nil
}

// learnNorms fits a piece with a product of two norms, among the readings that have a slope.
func (f *fitter) learnNorms(m *model, s *sample, slopes piece) error {
	const spare, reach = 4, 0.25
	used := slopes.support()
	near := make([]*sample, len(used)+spare)
	design, stated := mat.NewDense(len(near), len(used)+1, nil), mat.NewVecDense(len(near), nil)
	for row := range near {
		factors := map[int]float64{}
		for column, i := range used {
			factors[i] = 1 + reach*(2*f.random.Float64()-1)
			design.Set(row, column, factors[i])
		}
		near[row] = f.scaled(s, factors)
		if err := f.run(near[row]); err != nil {
			return err
		}
		stated.SetVec(row, m.stated(near[row]))
	}
	for a, first := range used {
		for b, second := range used[:a] {
			for row := range near {
				design.Set(row, len(used), math.Sqrt(design.At(row, a)*design.At(row, b)))
			}
			var shares mat.VecDense
			if f.script.readings[first].kind != square || f.script.readings[second].kind != square || shares.SolveVec(design, stated) != nil {
				continue
			}
			found := piece{make(vector, len(slopes.linear)), shares.AtVec(len(used)) / math.Sqrt(s.values[first]*s.values[second]), first, second}
			for column, i := range used {
				if share := shares.AtVec(column); math.Abs(share) > fitted*math.Abs(m.stated(s)) {
					found.linear[i] = share / s.values[i]
				}
			}
			if !slices.ContainsFunc(near, func(n *sample) bool { return !explains(f.values(n), m.stated(n), found) }) {
				m.pieces = append(m.pieces, found)
				return nil
			}
		}
	}
	return nil
}

// arrange finds the terms of a model, and reports whether it then gives what every sample stated.
// At each sample, the pieces that are at least the stated value make a term.
func (f *fitter) arrange(m *model) bool {
	// One formula then reads the same at every step.
	slices.SortFunc(m.pieces, func(a, b piece) int { return slices.Compare(a.support(), b.support()) })
	defer func() { slices.SortFunc(m.terms, slices.Compare) }()
	within := func(a, b []int) bool {
		return !slices.ContainsFunc(a, func(i int) bool { return !slices.Contains(b, i) })
	}
	for _, s := range f.samples {
		var term []int
		for i, p := range m.pieces {
			if values := f.values(s); p.at(values) >= m.stated(s)-tolerance(values, m.pieces...) {
				term = append(term, i)
			}
		}
		if !f.excused(s.steps[m.step], s) && !slices.ContainsFunc(m.terms, func(known []int) bool { return within(known, term) }) {
			m.terms = append(slices.DeleteFunc(m.terms, func(known []int) bool { return within(term, known) }), term)
		}
	}
	for _, s := range f.samples {
		values := f.values(s)
		if !(math.Abs(maxMin(m.terms, func(i int) float64 { return m.pieces[i].at(values) })-m.stated(s)) <= tolerance(values, m.pieces...)) {
			if !f.excused(s.steps[m.step], s) {
				return false
			}
			f.branchesOnZero = true
		}
	}
	return true
}

// checkUse doubts a step that takes an inner product for no use that shows. A branch may be
// behind that, which samples can miss.
func (f *fitter) checkUse() error {
	for i, r := range f.script.readings {
		taken := slices.ContainsFunc(f.samples, func(s *sample) bool {
			return slices.ContainsFunc(s.steps, func(st *step) bool { return slices.Contains(st.readings, i) && !f.excused(st, s) })
		})
		used := slices.ContainsFunc(f.models, func(m *model) bool { return slices.ContainsFunc(m.pieces, func(p piece) bool { return p.uses(i) }) })
		if used || !taken || r.incidental || r.kind == level && (f.branchesOnZero || f.vanishing) {
			continue
		}
		// A Scale counts as a use, and so does a margin for rounding that is too small to be fitted.
		huge := f.scaled(f.first, map[int]float64{i: 1e40})
		if err := f.run(huge); err != nil {
			return err
		}
		if slices.EqualFunc(huge.steps, f.first.steps, func(a, b *step) bool { return a.scalars == b.scalars }) {
			return Unfit("it takes an inner product or a function's value that goes into none of ε, η and Scale, so it may branch on it")
		}
	}
	return nil
}

// alwaysRead returns the values of functions that a step reads whenever it reads any.
func (f *fitter) alwaysRead(k int) (common []int) {
	seen := false
	for _, s := range f.samples {
		switch levels := f.levelsOf(s.steps[k]); {
		case len(levels) == 0:
		case seen:
			common = slices.DeleteFunc(common, func(i int) bool { return !slices.Contains(levels, i) })
		default:
			common, seen = levels, true
		}
	}
	return common
}
