// Package units holds the physical constants that turn a temperature into an energy.
package units

// GasConstant is the thermal energy per kelvin, in kJ/mol.
const GasConstant = 8.314462618e-3
