package trace

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/visible"
)

const bufferSize = 64 << 10

var errClosed = errors.New("the Writer is closed, or did not come from NewWriter")

// A Writer writes one trace, of any number of runs. Only one goroutine may use
// it and its observers at a time.
type Writer struct {
	out io.Writer
	// buffer ends in a line without its closing brace, as that may be the last.
	buffer []byte
	err    error

	record framework.Record
	counts []field[int]
	reals  []field[float64]
}

// NewWriter starts a trace. It is complete only after [Writer.Close].
func NewWriter(out io.Writer) *Writer {
	w := &Writer{out: out}
	w.buffer = fmt.Appendf(make([]byte, 0, 2*bufferSize), `{"kind":%q,"format":%d`, kind, format)
	w.counts, w.reals = countsOf(&w.record), realsOf(&w.record)
	return w
}

// Observer returns a function for [framework.Settings] that adds each step to
// the trace, under the run's name, which may be empty. It does not allocate.
// After an error it does nothing, and [Writer.Close] reports that error.
func (w *Writer) Observer(run string) func(framework.Record) {
	start := "}\n{"
	if run != "" {
		start += `"run":` + visible.Quote(run) + ","
	}
	return func(record framework.Record) {
		if w.out == nil || w.err != nil {
			return
		}
		w.record = record
		w.buffer = w.appendRecord(append(w.buffer, start...))
		if len(w.buffer) >= bufferSize {
			w.flush()
		}
	}
}

// Close ends the trace, and returns the first error in writing it. It does not
// close the underlying writer.
func (w *Writer) Close() error {
	if w.out == nil {
		return fmt.Errorf("trace: %w", errClosed)
	}
	if w.err == nil {
		w.buffer = append(w.buffer, `,"last":true}`+"\n"...)
		w.flush()
	}
	if w.out = nil; w.err != nil {
		return fmt.Errorf("trace: %w", w.err)
	}
	return nil
}

func (w *Writer) flush() {
	_, w.err = w.out.Write(w.buffer)
	w.buffer = w.buffer[:0]
}

func (w *Writer) appendRecord(line []byte) []byte {
	for _, f := range w.counts {
		line = append(strconv.AppendInt(appendKey(line, f.key), int64(*f.value), 10), ',')
	}
	for _, f := range w.reals {
		line = append(appendReal(appendKey(line, f.key), *f.value), ',')
	}
	line = strconv.AppendBool(appendKey(line, "verified"), w.record.Verified)
	verdict := w.record.Inclusion
	if verdict < 0 || int(verdict) >= len(verdicts) {
		verdict = enlargement.Undecided
	}
	return append(append(append(line, `,"inclusion":"`...), verdicts[verdict]...), '"')
}

func appendKey(line []byte, key string) []byte {
	return append(append(append(line, '"'), key...), '"', ':')
}

func appendReal(line []byte, x float64) []byte {
	if !numeric.Finite(x) {
		return append(line, "null"...)
	}
	return strconv.AppendFloat(line, x, 'g', -1, 64)
}
