// Package study reruns the experiments of "The fast committor machine"
// (arXiv 2405.10410), with the paper's two methods beside ours.
//
// A study is a list of runs, each one fit. A run depends on the study's
// settings alone and is saved in a file of its own, so runs may be made in any
// order and by any number of processes. The figures are drawn from those files.
package study
