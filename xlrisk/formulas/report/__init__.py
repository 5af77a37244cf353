"""RISK_REPORT's tables and sentences, within what a sheet can hold."""
