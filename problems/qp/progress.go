package qp

// A patience says when a run has stopped making progress. It counts measurements.
type patience struct {
	// gain is the ratio to its last such value that the distance from solved, or the residual, must
	// fall below.
	gain float64
	// The next gain may take least measurements, or share times as many as all before it.
	least, share int
}

var (
	// A method that the user chose may creep along a face of the feasible set for a long time.
	chosenPatience = patience{gain: 0.9, least: 5000, share: 4}
	// One that follows the default has only to be given a fair chance.
	fallbackPatience = patience{gain: 0.5, least: 100, share: 1}
	// The default's λ is at its longest within a few steps that gain nothing.
	newtonPatience = patience{gain: 0.5, least: 8}
)

// progress follows a run. The zero patience is endless.
type progress struct {
	patience
	distance, residual float64 // at their last gains
	gainedAt           int
}

// hasEnded takes the measurement of that number, from 1.
func (p *progress) hasEnded(measurement int, distance, residual float64) bool {
	if measurement == 1 || distance < p.gain*p.distance {
		p.distance, p.gainedAt = distance, measurement
	}
	if measurement == 1 || residual < p.gain*p.residual {
		p.residual, p.gainedAt = residual, measurement
	}
	return p.least > 0 && measurement-p.gainedAt > max(p.least, p.share*p.gainedAt)
}
