package verify_test

import (
	"flag"
	"log"
	"testing"
)

// TestMain makes rapid repeatable and keeps it from writing files. Flags on the
// command line are parsed later, and override these.
func TestMain(m *testing.M) {
	for _, setting := range [][2]string{{"rapid.seed", "1"}, {"rapid.nofailfile", "true"}} {
		if err := flag.Set(setting[0], setting[1]); err != nil {
			log.Fatal(err)
		}
	}
	m.Run()
}
