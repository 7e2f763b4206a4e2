package table

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// isBlank reports whether column j is only a margin, with no name and no cells.
func (s *sheet) isBlank(j int) bool { return !s.used[j] && s.names[j] == "" }

// kept returns the columns that are neither dropped nor blank.
func (s *sheet) kept() []int {
	var columns []int
	for j := range s.width {
		if !s.dropped[j] && !s.isBlank(j) {
			columns = append(columns, j)
		}
	}
	return columns
}

func (s *sheet) nameOf(j int) string { return nameOr(s.names[j], j) }

// selector returns what selects column j in a list on any command line, with no need for quotes.
func (s *sheet) selector(j int) string {
	name := s.names[j]
	needsQuotes := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '.' && r != '-'
	}
	// Looking each name up in a very wide table would take long, and make a longer list.
	if s.width <= 1000 && name != "" && name[0] != '-' && !strings.ContainsFunc(name, needsQuotes) {
		if found, err := s.find("", name); err == nil && found == j {
			return name
		}
	}
	return s.position(j)
}

// position selects column j by its position, with a plus if it could pass for a name.
func (s *sheet) position(j int) string {
	if s.numbersAsNames {
		return "+" + strconv.Itoa(j+1)
	}
	return strconv.Itoa(j + 1)
}

func (s *sheet) drop(selectors []string) error {
	s.dropped = make([]bool, s.width)
	for _, selector := range selectors {
		j, err := s.find("--drop", selector)
		if err != nil {
			return err
		}
		s.dropped[j] = true
	}
	if len(s.kept()) == 0 {
		return textfile.Errorf(0, 0, "--drop leaves no column")
	}
	return nil
}

func (s *sheet) target(selector string) (int, error) {
	if selector == "" {
		return slices.Max(s.kept()), nil
	}
	j, err := s.find("--target", selector)
	if err == nil && s.dropped[j] {
		err = textfile.Errorf(0, 0, "--target %s is also in --drop", textfile.Quote(selector))
	}
	return j, err
}

// find returns the one column that selector names or numbers.
func (s *sheet) find(flag, selector string) (int, error) {
	selector = strings.TrimSpace(selector)
	fail := func(format string, args ...any) (int, error) {
		return 0, textfile.Errorf(s.headerLine, 0, "%s %s: "+format, append([]any{flag, textfile.Quote(selector)}, args...)...)
	}
	position, err := strconv.Atoi(selector)
	isPosition := err == nil && 1 <= position && position <= s.width
	switch named := s.named(selector); {
	case len(named) > 1:
		return fail("columns %d and %d have this name; give a position", named[0]+1, named[1]+1)
	case len(named) == 1 && isPosition && named[0] != position-1:
		return fail("it is both a position and the name of column %d; write the position that you mean with a plus, as +%d", named[0]+1, position)
	case len(named) == 1:
		return named[0], nil
	case isPosition:
		return position - 1, nil
	case err == nil:
		return fail("positions run from 1 to %d", s.width)
	case s.headerLine == 0:
		return fail("no header was found; give a position from 1 to %d, or use --header", s.width)
	}
	if near := s.containing(selector); len(near) == 1 {
		return fail("no column has this name; did you mean %s, column %d?", textfile.Quote(s.names[near[0]]), near[0]+1)
	}
	return fail("no column has this name; the names are %s", s.someNames())
}

// containing returns the columns whose names hold the letters and digits of
// part in a run, as "Price (k€)" holds those of "price".
func (s *sheet) containing(part string) []int {
	if part = lettersAndDigits(part); part == "" {
		return nil
	}
	var columns []int
	for j, name := range s.names {
		if strings.Contains(lettersAndDigits(name), part) {
			columns = append(columns, j)
		}
	}
	return columns
}

func lettersAndDigits(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(name))
}

// named returns the columns with exactly this name or, if there is none, with
// this name in another letter case or another encoding of its accents.
func (s *sheet) named(name string) []int {
	if name == "" {
		return nil
	}
	var exact, similar []int
	composed := norm.NFC.String(name)
	for j, candidate := range s.names {
		if candidate == name {
			exact = append(exact, j)
		} else if strings.EqualFold(norm.NFC.String(candidate), composed) {
			similar = append(similar, j)
		}
	}
	if exact != nil {
		return exact
	}
	// Whether the first name keeps a remark's sign was a guess.
	if unsigned := func(name string) string { return strings.TrimPrefix(name, "# ") }; similar == nil && strings.EqualFold(unsigned(s.names[0]), unsigned(name)) {
		return []int{0}
	}
	return similar
}

func (s *sheet) someNames() string {
	const most = 12
	var quoted []string
	for _, name := range s.names[:min(s.width, most)] {
		quoted = append(quoted, textfile.Quote(name))
	}
	if s.width > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}
