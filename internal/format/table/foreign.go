package table

import (
	"github.com/nehpe/nehpe/internal/format/libsvm"
	"github.com/nehpe/nehpe/internal/format/lp"
	"github.com/nehpe/nehpe/internal/format/mps"
	"github.com/nehpe/nehpe/internal/format/nfg"
	"github.com/nehpe/nehpe/internal/format/textfile"
)

// refuseOtherFormat names the format of a file that was given to the wrong
// command. Some would pass for a table: a Gambit file is a title above numbers.
func refuseOtherFormat(text string) error {
	switch {
	case mps.Detect(text):
		return textfile.Errorf(0, 0, "this is an MPS file, not a table; use nehpe qp")
	case lp.Detect(text):
		return textfile.Errorf(0, 0, "this is a program in the LP format, not a table; use nehpe qp")
	case nfg.Detect(text):
		return textfile.Errorf(0, 0, "this is a Gambit file, not a table; use nehpe game")
	case libsvm.Detect(text):
		return textfile.Errorf(0, 0, "this is a LIBSVM file, not a table; use nehpe lasso or nehpe logistic")
	}
	return nil
}
