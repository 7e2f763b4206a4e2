package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/width"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/visible"
)

const (
	longestVector = 20 // more entries than this are cut to the largest
	longestName   = 40
	// mostUnusedShown is how many zeros of unused LIBSVM indices --full prints.
	mostUnusedShown = 1 << 20
)

// text is the report for people: the summary, the solution, the certificate.
func (r *report) text() string {
	a := r.lead
	sections := []string{visible.String(r.source+r.description) + "\n"}
	if r.compared {
		sections = append(sections, r.comparison())
	}
	sections = append(sections, a.summary())
	for _, v := range a.vectors {
		if v.title != "" && len(v.values) > 0 {
			sections = append(sections, v.text(r.flags.full))
		}
	}
	if a.Steps > 0 || a.Status == framework.Solved {
		sections = append(sections, "certificate\n"+a.certificate())
	}
	return strings.Join(sections, "\n")
}

func (r *report) comparison() string {
	rows := [][]string{{"instance", "schedule", "status", "steps", "verified", "time", r.lead.objective.label, "gap", "residual", "inclusion"}}
	var notes string
	for i := range r.answers {
		a := &r.answers[i]
		if detail := a.detail(); detail != "" && a != r.lead {
			notes += visible.String(a.instance+": "+withoutName(detail, a.instance)) + "\n"
		}
		if a.Status == "" || a.Schedule == "" { // it never ran
			rows = append(rows, []string{a.instance, "-", a.status()})
			continue
		}
		rows = append(rows, []string{
			a.instance, string(a.Schedule), a.status(), strconv.Itoa(a.Steps), strconv.Itoa(a.Verified), duration(a.Elapsed),
			digits(a.objective.value, 10), small(a.gap), small(a.Certificate.Residual), a.Certificate.Inclusion.String(),
		})
	}
	if notes != "" {
		notes = "\n" + notes
	}
	return columns("", rows) + notes
}

// withoutName drops the instance's name from the start of its own message.
func withoutName(message, instance string) string {
	if name, rest, ok := strings.Cut(message, ": "); ok && strings.EqualFold(strings.ReplaceAll(name, " ", "-"), instance) {
		return rest
	}
	return message
}

var meanings = map[framework.Status]string{
	framework.Infeasible:  "no point meets all the constraints",
	framework.Unbounded:   "the objective improves without end",
	framework.StepLimit:   "not solved; this is the best answer so far (raise --max-steps)",
	framework.TimeLimit:   "not solved; this is the best answer so far (raise --time-limit)",
	framework.Interrupted: "not solved; this is the best answer so far",
	framework.Stalled:     "not solved; the steps no longer gain (try a larger --tol or another --instance)",
}

func (a *answer) summary() string {
	status := a.status()
	if meaning := cmp.Or(a.detail(), meanings[a.Status]); meaning != "" {
		status += ": " + meaning
	}
	rows := [][]string{{"status", status}}
	for _, f := range append([]figure{a.objective}, a.figures...) {
		if !math.IsNaN(f.value) {
			rows = append(rows, []string{f.label, digits(f.value, 10)})
		}
	}
	if a.advice != "" {
		rows = append(rows, []string{"note", a.advice})
	}
	if a.instance != "" && a.Schedule != "" {
		rows = append(rows, []string{"instance", fmt.Sprintf("%s, %s schedule", a.instance, a.Schedule)})
	}
	return columns("", append(rows, []string{"steps", fmt.Sprintf("%d in %s", a.Steps, duration(a.Elapsed))}))
}

func (a *answer) certificate() string {
	var rows [][]string
	if a.rank() != noSolution {
		for _, f := range append([]figure{{label: "duality gap", value: a.gap}}, a.checks...) {
			rows = append(rows, []string{f.label, small(f.value)})
		}
	}
	inclusion := a.Certificate.Inclusion.String()
	if a.audited {
		inclusion += fmt.Sprintf("; the audit proved it at %d of %s", a.proved, visible.Count(a.Steps, "step"))
	}
	condition := "held at every step"
	if a.Status == framework.Violated {
		condition = "held for " + visible.Count(a.Steps, "step")
	}
	if a.Verified < a.Steps {
		condition += fmt.Sprintf(" (%d too short to test above rounding)", a.Steps-a.Verified)
	}
	c, residual := &a.Certificate, small(a.Certificate.Residual)
	if own := small(c.SpaceResidual); own != residual {
		residual += " (" + own + " in the norm of the space)"
	}
	rows = append(rows, []string{"residual", residual}, []string{"epsilon", small(c.Epsilon)}, []string{"inclusion (16)", inclusion})
	if c.Inclusion == enlargement.Proved {
		rows = append(rows, []string{"slack of its proof", fmt.Sprintf("%s in the residual, %s in the point, %s in epsilon",
			small(c.Rounding), small(c.PointRounding), small(c.EpsilonRounding))})
	}
	if a.Steps > 0 {
		rows = append(rows, []string{"error condition (17)", condition})
	}
	return columns("  ", rows)
}

// text lists the entries in the file's order or, if they are many, the largest.
func (v vector) text(full bool) string {
	length := v.length()
	if length <= longestVector || full && length-len(v.values) <= mostUnusedShown {
		v = v.spread()
	}
	var shown []int
	cut := !full && length > longestVector || length > len(v.values)
	for i, x := range v.values {
		if x != 0 || !cut {
			shown = append(shown, i)
		}
	}
	title := v.title
	switch {
	case !cut:
	case len(shown) == 0:
		title += fmt.Sprintf(" (all %d are 0)", length)
	case len(shown) <= longestVector || full:
		title += fmt.Sprintf(" (%d of %d; the rest are 0)", len(shown), length)
	default:
		title += fmt.Sprintf(" (the %d largest in size of %d, %d not 0; --full prints all)", longestVector, length, len(shown))
		slices.SortStableFunc(shown, func(i, j int) int { return cmp.Compare(math.Abs(v.values[j]), math.Abs(v.values[i])) })
		shown = shown[:longestVector]
	}
	rows := make([][]string, len(shown))
	for k, i := range shown {
		name, value := strconv.Itoa(i+1), digits(v.values[i], 7)
		if i < len(v.names) {
			name = v.names[i]
		}
		if !full {
			name = visible.Cut(name, longestName)
		}
		if !strings.HasPrefix(value, "-") {
			value = " " + value
		}
		rows[k] = []string{name, value}
	}
	return visible.String(title) + "\n" + columns("  ", rows)
}

// columns aligns rows of cells, and makes their hidden characters visible.
func columns(indent string, rows [][]string) string {
	var widths []int
	for _, row := range rows {
		for j, cell := range row {
			if j == len(widths) {
				widths = append(widths, 0)
			}
			widths[j] = max(widths[j], cellWidth(visible.String(cell)))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		line := indent
		for j, cell := range row {
			cell = visible.String(cell)
			line += cell + strings.Repeat(" ", widths[j]-cellWidth(cell)+2)
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return text.String()
}

// cellWidth counts the cells of a terminal that the text takes.
func cellWidth(text string) (cells int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			cells += 2
		default:
			cells++
		}
	}
	return cells
}

func digits(x float64, precision int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return strconv.FormatFloat(x+0, 'g', precision, 64) // adding 0 turns −0 into 0
}

// small formats an error, of which the order of magnitude matters most.
func small(x float64) string {
	if x == 0 || math.IsNaN(x) {
		return digits(x, 1)
	}
	return strconv.FormatFloat(x, 'e', 1, 64)
}

func duration(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%.1f ms", 1000*d.Seconds())
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}
