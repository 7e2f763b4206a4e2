package mps

import (
	"math"
	"slices"
	"strings"

	"github.com/nehpe/nehpe/internal/format/program"
	"github.com/nehpe/nehpe/internal/format/textfile"
)

// parser holds one attempt to read a file, in one layout.
type parser struct {
	model    program.Model
	warnings textfile.Warnings
	growth   textfile.Growth
	line     int

	layout Layout
	// layoutsPart is the first line whose fixed fields are not its words, or 0.
	layoutsPart int

	section     string
	sectionLine map[string]int    // where each section so far began
	firstSet    map[string]string // the name of the set in use in RHS, RANGES and BOUNDS

	rowNames, columnNames names
	rows                  []row
	columns               []column
	objectiveName         string // from OBJNAME
	objective             int    // in rows, or -1
	hasSense              bool

	// filled is nil as long as the entries of each column come together.
	filled map[position]bool

	terms       []term
	termSection string
	termIndex   map[position]int
}

type position struct{ row, column int }

// sections maps each keyword to what reads a data line under it.
var sections = map[string]func(*parser, []string) error{
	"NAME":     nil,
	"OBJSENSE": (*parser).readSense,
	"OBJSENS":  (*parser).readSense,
	"OBJNAME":  (*parser).readObjectiveName,
	"ROWS":     (*parser).readRow,
	"COLUMNS":  (*parser).readColumn,
	"RHS":      (*parser).readRowValues,
	"RANGES":   (*parser).readRowValues,
	"BOUNDS":   (*parser).readBound,
	"QUADOBJ":  (*parser).readTerm,
	"QMATRIX":  (*parser).readTerm,
	"QSECTION": (*parser).readTerm,
	"ENDATA":   nil,
}

// unsupported maps the keywords of other kinds of problem to what they add.
var unsupported = map[string]string{
	"QCMATRIX":   "quadratic constraints",
	"CSECTION":   "cone constraints",
	"SOS":        "special ordered sets",
	"SETS":       "special ordered sets",
	"INDICATORS": "indicator constraints",
	"GENCONS":    "general constraints",
	"PWLOBJ":     "piecewise linear objectives",
	"LAZYCONS":   "lazy constraints",
	"USERCUTS":   "user cuts",
}

func newParser(layout Layout) *parser {
	return &parser{
		objective:   -1,
		sectionLine: map[string]int{},
		firstSet:    map[string]string{},
		layout:      layout,
		termIndex:   map[position]int{},
	}
}

func (p *parser) parse(text string) (*program.Model, error) {
	buffer := make([]string, 0, maxWords+len(fixedSpans))
	for number, line := range textfile.Lines(text) {
		p.line = number
		if err := p.readLine(line, appendWords(buffer, line)); err != nil {
			return nil, err
		}
		if err := p.growth.Check(program.Bytes(len(p.model.Constraints)+2*len(p.terms), len(p.rows)+len(p.columns))); err != nil {
			return nil, err
		}
	}
	return p.finish()
}

func (p *parser) readLine(line string, words []string) error {
	if line[0] == '*' || line[0] == '#' && p.section == "" {
		if strings.HasPrefix(strings.ToUpper(line), "*SENSE:MAX") {
			p.warnings.Add(p.line, "a comment says to maximize, which counts only in an OBJSENSE section")
		}
		return nil
	}
	if keyword, ok := p.keyword(line, words); ok {
		return p.begin(keyword, line, words[1:])
	}
	read := sections[p.section]
	switch {
	case p.section == "ENDATA":
		p.warnings.Add(p.line, "the text after ENDATA is ignored")
		return nil
	case read == nil:
		return p.fail("not an MPS file, nor one in the LP format: %s stands where a section such as NAME, ROWS or Minimize should begin", textfile.Quote(line))
	case strings.HasPrefix(p.section, "OBJ"):
		return read(p, words)
	case len(words) == 1 && words[0][0] == line[0]:
		return p.fail("%s is not a known section", textfile.Quote(words[0]))
	}
	if p.layout == FreeLayout {
		return read(p, words)
	}
	fields, ok := fixedFields(words[len(words):], line)
	if !ok {
		return p.fail("the line does not keep to the columns of the fixed layout")
	}
	if p.layoutsPart == 0 && !slices.Equal(fields, words) {
		p.layoutsPart = p.line
	}
	return read(p, fields)
}

// keyword tells the head of a section from a data line whose first name is a
// keyword. Indentation cannot decide alone: free files may have none.
func (p *parser) keyword(line string, words []string) (string, bool) {
	indented := words[0][0] != line[0]
	if indented && len(words) > 1 && p.sectionLine["ROWS"] > 0 {
		return "", false
	}
	keyword := strings.ToUpper(words[0])
	if _, known := sections[keyword]; !known && unsupported[keyword] == "" {
		return "", false
	}
	switch {
	case p.section == "OBJNAME" && p.objectiveName == "":
		return "", false
	case keyword == "NAME":
		return keyword, p.sectionLine["ROWS"] == 0 || p.section == "ENDATA"
	case len(words) == 2:
		_, isValue := textfile.Number(words[1])
		return keyword, !isValue
	}
	return keyword, len(words) == 1
}

// begin starts a section. It may follow ENDATA, where some writers put the quadratic part.
func (p *parser) begin(keyword, line string, arguments []string) error {
	if what := unsupported[keyword]; what != "" {
		return p.fail("%s (%s) are not supported", what, keyword)
	}
	if first := p.sectionLine[keyword]; first > 0 && (keyword == "ROWS" || keyword == "COLUMNS") {
		return p.fail("a second %s section; the first is at line %d", keyword, first)
	}
	p.section, p.sectionLine[keyword] = keyword, p.line
	switch {
	case keyword == "COLUMNS":
		return p.chooseObjective()
	case len(arguments) == 0:
	case keyword == "NAME" && p.model.Name == "":
		name := strings.TrimSpace(strings.TrimSpace(line)[len(keyword):])
		name, _, _ = strings.Cut(name, "  ") // a remark may follow
		p.model.Name = strings.Clone(name)
	case keyword == "QSECTION":
		if i, ok := p.rowNames.find(arguments[0]); !ok || i != p.objective {
			return p.fail("quadratic constraints (QSECTION for row %s) are not supported", textfile.Quote(arguments[0]))
		}
	case strings.HasPrefix(keyword, "OBJ"):
		return sections[keyword](p, arguments)
	}
	return nil
}

func (p *parser) readSense(words []string) error {
	sense := strings.Join(words, " ")
	if p.hasSense {
		return p.fail("%s follows the sense of the objective", textfile.Quote(sense))
	}
	p.hasSense = true
	switch strings.ToUpper(sense) {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		p.model.Maximize = true
	case "MIN", "MINIMIZE", "MINIMISE":
	default:
		return p.fail("OBJSENSE is %s, not MIN or MAX", textfile.Quote(sense))
	}
	return nil
}

func (p *parser) readObjectiveName(words []string) error {
	if p.objectiveName != "" || p.sectionLine["COLUMNS"] > 0 {
		return p.fail("OBJNAME takes one name, and comes before COLUMNS")
	}
	p.objectiveName = strings.Join(words, " ")
	return nil
}

func (p *parser) finish() (*program.Model, error) {
	if p.section != "ENDATA" {
		return nil, p.fail("the file ends without ENDATA; it may be cut off")
	}
	if len(p.columns) == 0 {
		return nil, p.fail("the model has no columns")
	}
	if err := p.finishRows(); err != nil {
		return nil, err
	}
	p.finishColumns()
	if err := p.finishTerms(); err != nil {
		return nil, err
	}
	model := p.model // a copy lets the parser's tables go
	model.Warnings = p.warnings.List
	return &model, nil
}

// coefficient parses a finite number.
func (p *parser) coefficient(word string) (float64, error) {
	value, ok := textfile.Number(word)
	if ok {
		return value, nil
	}
	if strings.Contains(word, ",") {
		return 0, p.fail("%s is not a number: MPS has decimal points and no commas", textfile.Quote(word))
	}
	return 0, p.fail("%s is not a finite number", textfile.Quote(word))
}

// limit parses a number that may be infinite.
func (p *parser) limit(word string) (float64, error) {
	if unsigned, negative := strings.CutPrefix(word, "-"); negative && program.IsInfinity(unsigned) {
		return math.Inf(-1), nil
	}
	if program.IsInfinity(strings.TrimPrefix(word, "+")) {
		return math.Inf(1), nil
	}
	value, err := p.coefficient(word)
	return program.Limit(value), err
}

// inFirstSet reports whether a line of the named set counts. A file may offer
// several sets of right-hand sides, ranges or bounds; the first is the model's.
func (p *parser) inFirstSet(name string) bool {
	first := p.firstSet[p.section]
	if first == "" {
		p.firstSet[p.section] = name
	} else if !strings.EqualFold(name, first) {
		p.warnings.Add(p.line, p.section+" has several sets; only the first, %s, is used", textfile.Quote(first))
		return false
	}
	return true
}

func (p *parser) fail(format string, args ...any) error {
	return textfile.Errorf(p.line, 0, format, args...)
}
