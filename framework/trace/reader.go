package trace

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/internal/format/textfile"
)

const longestLine = 1 << 20

// Read yields the steps of a trace as it reads them, in constant memory. The
// input may be gzipped, have a byte-order mark, Windows line ends and blank
// lines, and hold several traces, one after another.
//
// An error names the line, and ends the sequence. It reports input that is no
// trace, is damaged or is in a newer format. For a trace that was cut off it
// wraps [io.ErrUnexpectedEOF], and the steps before it are sound.
func Read(r io.Reader) iter.Seq2[Step, error] {
	return func(yield func(Step, error) bool) {
		var d decoder
		if err := d.run(r, yield); err != nil {
			yield(Step{}, fmt.Errorf("trace: line %d: %w", max(d.line, 1), err))
		}
	}
}

type decoder struct {
	line    int
	inside  bool // between a header and a last line
	members map[string]json.RawMessage

	step   Step
	counts []field[int]
	reals  []field[float64]
}

func (d *decoder) run(r io.Reader, yield func(Step, error) bool) error {
	text, err := plainText(r)
	if err != nil {
		return err
	}
	d.counts, d.reals = countsOf(&d.step.Record), realsOf(&d.step.Record)
	lines := bufio.NewScanner(text)
	lines.Buffer(nil, longestLine)
	for lines.Scan() {
		d.line++
		// Traces that were joined have byte-order marks in the middle.
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))
		if len(line) == 0 {
			continue
		}
		isStep, err := d.decode(line)
		if err != nil {
			return cmp.Or(lines.Err(), err) // a failed read leaves a partial line
		}
		if isStep && !yield(d.step, nil) {
			return nil
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		d.line++
		return fmt.Errorf("the line is longer than %d bytes, so it is not of a trace", longestLine)
	case err != nil:
		return err
	case d.inside:
		return fmt.Errorf("the trace is cut off after this line: %w", io.ErrUnexpectedEOF)
	case d.members == nil:
		return errors.New("the input is empty")
	}
	return nil
}

// plainText undoes compression and UTF-16. It streams, which textfile.Read does
// not: a trace can be larger than memory.
func plainText(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(2)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if r = buffered; string(head) == "\x1f\x8b" {
		if r, err = gzip.NewReader(buffered); err != nil {
			return nil, fmt.Errorf("the compressed input is damaged or cut off: %w", err)
		}
	}
	return transform.NewReader(r, unicode.BOMOverride(transform.Nop)), nil
}

func (d *decoder) decode(line []byte) (isStep bool, err error) {
	clear(d.members)
	if line[0] != '{' || !utf8.Valid(line) || json.Unmarshal(line, &d.members) != nil {
		return false, notAnObject(line)
	}
	var named string
	_ = json.Unmarshal(d.members["kind"], &named) // any other value makes it no header
	switch isStep = named != kind; {
	case isStep && !d.inside:
		err = fmt.Errorf(`a trace starts with {"kind":%q,…}, not with %s`, kind, textfile.Quote(string(line)))
	case isStep:
		err = d.decodeStep()
	case d.inside:
		err = fmt.Errorf("a trace starts here, so the one before is cut off: %w", io.ErrUnexpectedEOF)
	default:
		err = d.checkFormat()
	}
	d.inside = string(d.members["last"]) != "true"
	return isStep, err
}

func notAnObject(line []byte) error {
	switch err := json.NewDecoder(bytes.NewReader(line)).Decode(new(json.RawMessage)); {
	case line[0] != '{':
		return fmt.Errorf("%s is not a JSON object", textfile.Quote(string(line)))
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the line is cut off: %w", err)
	case !utf8.Valid(line):
		return errors.New("the text is not UTF-8; save the trace in that encoding")
	case err != nil:
		return fmt.Errorf("the JSON is damaged: %w", err)
	}
	return errors.New("more follows the JSON object; each needs a line of its own, ended by a line feed")
}

func (d *decoder) checkFormat() error {
	switch version, ok := wholeNumber(d.members["format"]); {
	case !ok || version < 1:
		return d.badMember("format", "a whole number from 1")
	case version > format:
		return fmt.Errorf("the trace has format %d, and this release reads up to format %d; upgrade nehpe", version, format)
	}
	return nil
}

func (d *decoder) decodeStep() (err error) {
	for _, f := range d.counts {
		var ok bool
		if *f.value, ok = wholeNumber(d.members[f.key]); !ok {
			return d.badMember(f.key, "a whole number")
		}
	}
	for _, f := range d.reals {
		if text := d.members[f.key]; string(text) == "null" {
			*f.value = math.NaN()
		} else if *f.value, err = strconv.ParseFloat(string(text), 64); err != nil {
			return d.badMember(f.key, "a number or null")
		}
	}
	verified := string(d.members["verified"])
	if d.step.Verified = verified == "true"; !d.step.Verified && verified != "false" {
		return d.badMember("verified", "true or false")
	}
	var verdict string
	if json.Unmarshal(d.members["inclusion"], &verdict) != nil || !slices.Contains(verdicts[:], verdict) {
		return d.badMember("inclusion", "proved, undecided or refuted")
	}
	d.step.Inclusion, d.step.Run = enlargement.Verdict(slices.Index(verdicts[:], verdict)), ""
	if name, named := d.members["run"]; named && json.Unmarshal(name, &d.step.Run) != nil {
		return d.badMember("run", "a string")
	}
	return nil
}

// wholeNumber takes 3.0 too, which is how some programs write a trace again.
func wholeNumber(text []byte) (int, bool) {
	x, err := strconv.ParseFloat(string(text), 64)
	return int(x), err == nil && x >= 0 && x <= 1<<53 && float64(int(x)) == x
}

func (d *decoder) badMember(key, wanted string) error {
	text, present := d.members[key]
	if !present {
		return fmt.Errorf("the key %q is missing", key)
	}
	return fmt.Errorf("%q must be %s, not %s", key, wanted, textfile.Quote(string(text)))
}
