// Package audit tests the parts of a problem against their laws, at and near the
// points that a run has visited. It takes about 60 calls of each term.
//
// It runs on parts of every size and conditioning, and must accuse no right one. So a
// law counts as broken only beyond the noise that the part is measured to have, a modulus
// may be wrong by 1%, and a result that is not finite means that the argument was outside
// the domain. An affine term of more than 128 dimensions is not resolved, since that would
// take a factorization. An audit is therefore no substitute for the laws of package verify.
package audit
