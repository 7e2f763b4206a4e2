package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/visible"
)

// A complaint is one reason to refuse a table, with the first cell that shows it.
type complaint struct {
	place
	cause string
}

// refuseUnusable reports all that stands in the way of reading the table, so that one more run is enough.
func (s *sheet) refuseUnusable(columns []*column, target int, options Options) error {
	if err := s.refuseStrayRow(columns); err != nil {
		return err
	}
	var usable, unusable []*column
	for _, c := range columns {
		// Numbers in the last column were meant for the target, even with a fault.
		if c.kind.isUsable() || c.at == target && (options.Target != "" || c.kind == quantities || c.numbers > c.words) {
			usable = append(usable, c)
		} else {
			unusable = append(unusable, c)
		}
	}
	var complaints []complaint
	if len(unusable) > 0 {
		complaints = append(complaints, s.aboutColumns(unusable, len(usable) > 1, options))
	}
	if len(usable) > 1 && options.Target == "" && usable[len(usable)-1].at != target {
		target = usable[len(usable)-1].at
		complaints[0].cause += fmt.Sprintf(" (the last column left, %s, is then the target)", s.title(target))
	}
	if k := slices.IndexFunc(usable, func(c *column) bool { return c.at == target }); k >= 0 {
		c := usable[k]
		if !c.kind.isUsable() || c.kind == category && !s.twoClasses {
			complaints = append(complaints, s.aboutTarget(c))
		}
		if !c.kind.isUsable() {
			usable = slices.Delete(usable, k, k+1)
		}
	}
	if !options.SkipMissing {
		missing, err := s.aboutMissing(usable)
		if err != nil {
			return err
		}
		complaints = append(complaints, missing...)
	}
	if len(complaints) == 0 {
		return nil
	}
	causes := make([]string, len(complaints))
	for k, c := range complaints {
		causes[k] = c.cause
	}
	return textfile.Errorf(complaints[0].line, complaints[0].column, "%s", strings.Join(causes, ". Also, "))
}

// blameRow returns a column of numbers whose first word is the fault of its row, or nil. That row has
// words in several such columns, as a header or a row of units has, or is a first row with the only word.
func (s *sheet) blameRow(columns []*column) *column {
	byLine := map[int]*column{}
	for _, c := range columns {
		if c.kind != strayWord || c.words > c.numbers {
			continue
		}
		line := c.firstWord.line
		if s.guessedNoHeader && line == s.body.line && c.words == 1 {
			return c
		}
		if other := byLine[line]; other != nil && other.words == c.words {
			return other
		}
		byLine[line] = c
	}
	return nil
}

func (s *sheet) refuseStrayRow(columns []*column) error {
	blamed := s.blameRow(columns)
	if blamed == nil {
		return nil
	}
	return s.eachRow(func(r record) error {
		if r.line != blamed.firstWord.line {
			return nil
		}
		return s.badCell(r, blamed.at, "a finite number")
	})
}

// title is how a message calls column j.
func (s *sheet) title(j int) string {
	if s.names[j] == "" {
		return fmt.Sprintf("column %d", j+1)
	}
	return textfile.Quote(s.names[j])
}

// fault says what is wrong with a column.
func (s *sheet) fault(c *column) complaint {
	at, word := c.firstWord, textfile.Quote(c.firstWord.text)
	if at.line == 0 {
		at = place{s.body.line, c.at + 1, ""}
	}
	switch title := s.title(c.at); c.kind {
	case empty:
		return complaint{at, title + " has no values"}
	case strayWord:
		return complaint{at, fmt.Sprintf("%s under %s is not a finite number", word, title)}
	case dates:
		return complaint{at, fmt.Sprintf("%s holds dates or times (%s)", title, word)}
	case quantities:
		return complaint{at, fmt.Sprintf("%s holds numbers with a unit (%s)", title, word)}
	case freeText:
		return complaint{at, fmt.Sprintf("%s holds text that is not a few repeated values (%s)", title, word)}
	default:
		return complaint{at, fmt.Sprintf("%s holds text (%s)", title, word)}
	}
}

// mostListed is how many columns a message describes one by one.
const mostListed = 8

// listed joins descriptions of the first few of count things.
func listed(count int, describe func(k int) string) string {
	var parts []string
	for k := range min(count, mostListed) {
		parts = append(parts, describe(k))
	}
	if count > mostListed {
		parts = append(parts, fmt.Sprintf("and %d more", count-mostListed))
	}
	return strings.Join(parts, ", ")
}

// dropList selects the columns, and those dropped so far: it may be pasted beside a --drop or over it.
func (s *sheet) dropList(columns []*column) string {
	dropped := slices.Clone(s.dropped)
	for _, c := range columns {
		dropped[c.at] = true
	}
	var selectors []string
	for j := range dropped {
		if dropped[j] {
			selectors = append(selectors, s.selector(j))
		}
	}
	return strings.Join(selectors, ",")
}

func (s *sheet) aboutColumns(columns []*column, canDrop bool, options Options) complaint {
	all := s.fault(columns[0])
	if len(columns) > 1 {
		all.cause = fmt.Sprintf("%d columns cannot be used: ", len(columns)) + listed(len(columns), func(k int) string {
			fault := s.fault(columns[k])
			if columns[k].kind == strayWord {
				return fmt.Sprintf("%s (line %d)", fault.cause, fault.line)
			}
			return fault.cause
		})
	}
	var fixes []string
	has := func(test func(*column) bool) bool { return slices.ContainsFunc(columns, test) }
	if has(func(c *column) bool { return c.kind == strayWord }) {
		fixes = append(fixes, "correct the cell")
	}
	if has(func(c *column) bool { return c.kind == quantities }) {
		fixes = append(fixes, "write plain numbers")
	}
	if has(func(c *column) bool {
		return c.levels != nil && c.levels.count(func(v *level) bool { return v.count == 1 })*2 < len(c.levels.byKey)
	}) {
		fixes = append(fixes, "name a column of categories in --categorical")
	}
	if s.twoClasses && options.Target == "" && has(func(c *column) bool { return c.levels != nil && len(c.levels.byKey) == 2 }) {
		fixes = append(fixes, "name the column of classes in --target")
	}
	if canDrop {
		fixes = append(fixes, "use --drop "+s.dropList(columns))
	}
	if last := len(fixes) - 1; last > 0 {
		fixes[last] = "or " + fixes[last]
	}
	if fixes != nil {
		all.cause += "; " + strings.Join(fixes, ", ")
	}
	if !canDrop {
		all.cause += "; the other columns are too few for a target and a feature"
	}
	return all
}

func (s *sheet) aboutTarget(c *column) complaint {
	about := s.fault(c)
	about.cause = "in the target, " + about.cause + "; "
	switch {
	case c.kind == strayWord:
		about.cause += "correct the cell, or "
	case c.kind == quantities:
		about.cause += "write plain numbers, or "
	case c.levels != nil && len(c.levels.byKey) == 2:
		about.cause += "use nehpe logistic for two classes, or "
	}
	about.cause += "choose another --target"
	return about
}

// aboutMissing counts the rows and columns that have missing values. It has no complaint if none has.
func (s *sheet) aboutMissing(columns []*column) ([]complaint, error) {
	if columns = withGaps(columns); len(columns) == 0 {
		return nil, nil
	}
	var first place
	rows, lacking, counts := 0, 0, map[*column]int{}
	err := s.eachRow(func(r record) error {
		rows++
		if !lacksAny(columns, r) {
			return nil
		}
		lacking++
		for _, c := range columns {
			if cell := r.cells[c.at]; c.lacks(cell) {
				if total := totalLabel(r); total.line > 0 && cell == "" {
					return s.badCell(r, c.at, "")
				}
				counts[c]++
				first = cmp.Or(first, place{r.line, c.at + 1, cell})
			}
		}
		return nil
	})
	if err != nil || lacking == 0 {
		return nil, err
	}
	columns = slices.DeleteFunc(columns, func(c *column) bool { return counts[c] == 0 })
	slices.SortStableFunc(columns, func(a, b *column) int { return counts[b] - counts[a] })
	example := "an empty cell"
	if first.text != "" {
		example = textfile.Quote(first.text)
	}
	cause := fmt.Sprintf("values are missing in %d of %s and in %s: %s; the first is %s at line %d",
		lacking, visible.Count(rows, "row"), visible.Count(len(columns), "column"),
		listed(len(columns), func(k int) string { return fmt.Sprintf("%d in %s", counts[columns[k]], s.title(columns[k].at)) }), example, first.line)
	if lacking < rows {
		cause += "; use --skip-missing to leave those rows out"
	} else {
		cause += "; --skip-missing leaves no row, so drop the emptiest columns"
	}
	return []complaint{{first, cause}}, nil
}
