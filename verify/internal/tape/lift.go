package tape

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/verify/internal/draw"
	"github.com/nehpe/nehpe/verify/internal/gram"
	"github.com/nehpe/nehpe/verify/internal/pattern"
)

// An entry says which vector of a window is meant.
type entry struct {
	kind entryKind
	// age counts back from the window's last step, and index is a part or a call.
	age, role, index int
}

type entryKind int

const (
	ofAnchor entryKind = iota
	ofConstant
	ofRole
	ofArgument
	ofAnswer
)

// list visits the vectors of a window. The first that are independent become its free vectors,
// so the order is that in which a reader would want them.
func list(steps []*step, c Case, visit func(e entry, v vector)) {
	last := steps[len(steps)-1]
	points := func(roles ...int) {
		for age := range steps {
			for _, role := range roles {
				for part, v := range steps[len(steps)-1-age].points[role] {
					visit(entry{ofRole, age, role, part}, v)
				}
			}
		}
	}
	calls := func(linear bool, kinds ...entryKind) {
		for i, s := range steps {
			for index, made := range s.calls {
				for _, kind := range kinds {
					if c.Terms[made.slot].IsLinear() == linear {
						visit(entry{kind, len(steps) - 1 - i, 0, index}, [...]vector{ofArgument: made.point, ofAnswer: made.value}[kind])
					}
				}
			}
		}
	}
	if points(atTrial, atPoint); last.own == 0 { // with no calls, z₊ can only be free
		points(atNext)
	}
	if c.Mu > 0 {
		for part, v := range last.anchor {
			visit(entry{kind: ofAnchor, index: part}, v)
		}
	}
	if c.Form == draw.Constrained || c.Terms[pattern.Forward].Kind == pattern.Affine {
		visit(entry{kind: ofConstant}, last.constant)
	}
	calls(false, ofArgument)
	calls(false, ofAnswer)
	calls(true, ofArgument, ofAnswer)
	points(atNext, gradientBefore, gradientAfter, gradientMoved, gradientPull)
}

// A lifter writes a window of a symbolic run in its own free vectors.
type lifter struct {
	*Window
	steps  []*step
	span   gram.Span
	raw    []vector // the entries, as the tape has them
	lifted map[entry]gram.Vector
	// numbered has the free number of a reading, or of the product of the roots of two.
	numbered map[[2]int]int
	// origins has the first call that made each pair.
	origins []entry
}

// lift returns the window of the last of the steps, without its formulas.
func lift(steps []*step, c Case) *lifter {
	last := steps[len(steps)-1]
	w := &Window{Case: c, K: last.k, Depth: len(steps) - 1, Lambda: last.lambda}
	l := &lifter{Window: w, steps: steps, lifted: map[entry]gram.Vector{}, numbered: map[[2]int]int{}}
	list(steps, c, l.add)
	for _, s := range steps {
		w.calls = append(w.calls, s.mappings())
	}

	parts := func(e entry) (z []gram.Vector) {
		for e.index = range c.Parts() {
			z = append(z, l.lifted[e])
		}
		return z
	}
	role := func(role int) []gram.Vector { return parts(entry{kind: ofRole, role: role}) }
	w.Anchor, w.Start, w.Constant = parts(entry{kind: ofAnchor}), parts(entry{ofRole, w.Depth, atPoint, 0}), l.lifted[entry{kind: ofConstant}]
	w.Point, w.Trial, w.Next = role(atPoint), role(atTrial), role(atNext)
	before, after := role(gradientBefore), role(gradientAfter)
	for i, trial := range w.Trial {
		// A geometry's Distance may clamp, or rest on its K being a real map. This form does neither.
		fromPoint, fromNext := trial.Minus(w.Point[i]), trial.Minus(w.Next[i])
		w.Before, w.After = w.Before.Plus(0.5, gram.Inner(before[i], fromPoint)), w.After.Plus(0.5, gram.Inner(after[i], fromNext))
		w.Asymmetry = w.Asymmetry.Plus(1, gram.Inner(before[i], fromNext)).Plus(-1, gram.Inner(after[i], fromPoint))
		residual := vector(last.points[gradientMoved][i]).Times(1 / w.Lambda)
		if c.Mu > 0 {
			residual = residual.Plus(-c.Mu, last.points[gradientPull][i])
		}
		lifted, _ := l.express(residual)
		w.Residual = append(w.Residual, lifted)
	}
	return l
}

func (s *step) mappings() []mapping {
	made := make([]mapping, len(s.calls))
	for i, c := range s.calls {
		made[i] = mapping{c.slot, c.adjoint}
	}
	return made
}

func (e entry) call(steps []*step) call { return steps[len(steps)-1-e.age].calls[e.index] }

// express returns a vector of the tape in the free ones. One that the window has already gets the
// same weights, since a basis that is nearly dependent would magnify their difference.
func (l *lifter) express(v vector) (lifted gram.Vector, inSpan bool) {
	if i := slices.IndexFunc(l.raw, v.Near); i >= 0 {
		return l.entries[i], true
	}
	return l.span.Express(v)
}

func (l *lifter) add(e entry, v vector) {
	lifted, inSpan := l.express(v)
	joined := !inSpan
	if joined {
		lifted, _ = l.span.Include(v)
	}
	l.raw = append(l.raw, v)
	if _, hasName := l.nameOf(lifted); joined || !hasName && lifted.Size() != 0 && l.deservesName(e) {
		name, space := l.name(e)
		if joined {
			l.AddFree(name, space)
			l.basis = append(l.basis, len(l.entries))
		} else {
			l.known = append(l.known, named{name, lifted})
		}
	}
	l.lifted[e], l.entries = lifted, append(l.entries, lifted)
	if e.kind != ofAnswer {
		return
	}
	made := e.call(l.steps)
	pair := Pair{Slot: made.slot, Adjoint: made.adjoint, Point: l.lifted[entry{ofArgument, e.age, 0, e.index}], Value: lifted}
	if slices.ContainsFunc(l.Pairs, func(p Pair) bool {
		return p.Slot == pair.Slot && p.Adjoint == pair.Adjoint && p.Point.Near(pair.Point) && p.Value.Near(pair.Value)
	}) {
		return
	}
	if l.addPair(pair); len(l.Numbers) > len(l.numbers) {
		l.numbers = append(l.numbers, func(steps []*step, _ []vector) float64 { return e.call(steps).level })
	}
	l.origins = append(l.origins, e)
}

// deservesName reports whether a vector that is not free is better said by a name than in those that are.
func (l *lifter) deservesName(e entry) bool {
	if e.kind == ofArgument || e.kind == ofAnswer {
		return !l.Terms[e.call(l.steps).slot].IsLinear()
	}
	return e.role <= atNext
}

// name returns the name of a vector, and its space.
func (l *lifter) name(e entry) (string, int) {
	switch e.kind {
	case ofConstant:
		if l.Form == draw.Constrained {
			return "c", 0
		}
		l.legend = append(l.legend, [2]string{"M(", "F(z) = M(z) + q"})
		return "q", 0
	case ofArgument, ofAnswer:
		made := e.call(l.steps)
		m := mapping{made.slot, made.adjoint}
		from, to := m.spaces(l.Pattern)
		if e.kind == ofAnswer {
			return l.valueName(m, l.lifted[entry{ofArgument, e.age, 0, e.index}]), to
		}
		for part, next := range l.steps[len(l.steps)-1-e.age].points[atNext] {
			if made.point.Near(next) {
				return l.name(entry{ofRole, e.age, atNext, part})
			}
		}
		if !l.Terms[made.slot].SingleValued() {
			return l.coin(e.age, "a point that the resolvent of "+l.Name(made.slot)+" gives"), from
		}
		return l.coin(e.age, "a point at which the step calls "+l.Name(made.slot)), from
	}
	letter, space := l.Parts()[e.index], l.SpaceOfPart(e.index)
	switch {
	case e.kind == ofAnchor:
		return letter + "₀", space
	case e.role == atTrial:
		return letter + "̃" + ago(e.age), space
	case e.role == atPoint:
		return letter + ago(e.age+1), space
	case e.role == atNext:
		return letter + ago(e.age), space
	}
	return l.coin(e.age, "a part of a gradient of w"), space
}

// complete adds the formulas, and reports whether the window has all that they use.
func (l *lifter) complete(f *fitter) (ok bool) {
	modelOf := func(k, scalar int) *model { return f.models[(k-1)*scale+scalar] }
	switch {
	case l.K == 1:
		l.PreviousEta, ok = l.formula(f, modelOf(1, initialEta))
	case l.Depth > 0:
		l.PreviousEta, ok = l.formula(f, modelOf(l.K-1, eta))
	default:
		l.PreviousEta, ok = single(gram.Form{}), f.setting.Tau == 0
	}
	var hasEpsilon, hasEta bool
	l.Epsilon, hasEpsilon = l.formula(f, modelOf(l.K, epsilon))
	l.Eta, hasEta = l.formula(f, modelOf(l.K, eta))
	for _, i := range f.alwaysRead(l.K - 1) {
		if number, found := l.level(f.script.readings[i]); found && l.Vanishing {
			l.Vanish = append(l.Vanish, number)
		}
	}
	return ok && hasEpsilon && hasEta
}

func (l *lifter) formula(f *fitter, m *model) (Formula, bool) {
	formula := Formula{Terms: m.terms}
	for _, p := range m.pieces {
		var form gram.Form
		for i, c := range p.linear {
			if c == 0 {
				continue
			}
			term, ok := l.reading(f.script.readings, i)
			if !ok {
				return formula, false
			}
			form = form.Plus(c/f.script.readings[i].unit, term)
		}
		if p.weight != 0 {
			term, ok := l.norms(f.script.readings, p.first, p.second)
			if !ok {
				return formula, false
			}
			form = form.Plus(p.weight/math.Sqrt(f.script.readings[p.first].unit*f.script.readings[p.second].unit), term)
		}
		formula.Pieces = append(formula.Pieces, form)
	}
	return formula, true
}

func (l *lifter) reading(readings []reading, i int) (gram.Form, bool) {
	r := readings[i]
	switch age := l.K - r.k; {
	case r.kind == level:
		number, ok := l.level(r)
		return gram.Number(number), ok
	case r.kind != carried:
		left, hasLeft := l.express(r.left)
		right, hasRight := l.express(r.right)
		return gram.Inner(left, right), hasLeft && hasRight
	case age > l.Depth:
		return gram.Form{}, false
	case age == 0 && l.Depth > 0 && len(l.PreviousEta.Pieces) == 1:
		return l.PreviousEta.Pieces[0], true
	default:
		number, isNew := l.number([2]int{i, -1}, "η"+ago(age+1), func(steps []*step, _ []vector) float64 { return steps[len(steps)-1-age].previousEta })
		if isNew {
			l.Carried = append(l.Carried, number)
		}
		return gram.Number(number), true
	}
}

func (l *lifter) level(r reading) (number int, ok bool) {
	for i, origin := range l.origins {
		if made := origin.call(l.steps); made.slot == r.slot && slices.Equal(made.point, r.left) {
			return l.Pairs[i].Level, true
		}
	}
	return 0, false
}

func (l *lifter) norms(readings []reading, first, second int) (gram.Form, bool) {
	left, hasLeft := l.express(readings[first].left)
	right, hasRight := l.express(readings[second].left)
	if !hasLeft || !hasRight {
		return gram.Form{}, false
	}
	number, isNew := l.number([2]int{first, second}, "‖"+l.Say(left)+"‖‖"+l.Say(right)+"‖", func(_ []*step, free []vector) float64 {
		return floats.Norm(gram.Combination(left, free), 2) * floats.Norm(gram.Combination(right, free), 2)
	})
	if isNew {
		l.Norms = append(l.Norms, Norms{number, left, right})
	}
	return gram.Number(number), true
}

func (l *lifter) number(key [2]int, name string, value func([]*step, []vector) float64) (number int, isNew bool) {
	number, known := l.numbered[key]
	if !known {
		number = l.addNumber(name)
		l.numbered[key], l.numbers = number, append(l.numbers, value)
	}
	return number, !known
}

// generalizes reports whether the other window is this one, for a choice of its free vectors.
func (l *lifter) generalizes(other *lifter) bool {
	free, related := l.relate(other.steps)
	if !related || !slices.Equal(l.Numbers, other.Numbers) {
		return false
	}
	own, _ := other.relate(other.steps)
	return l.Epsilon.at(free).near(other.Epsilon.at(own)) && l.Eta.at(free).near(other.Eta.at(own)) &&
		l.PreviousEta.at(free).near(other.PreviousEta.at(own))
}
