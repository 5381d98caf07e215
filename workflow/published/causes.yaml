# The codes of the scorecard's `cause` column.
chance: On fresh replicates, and more of them, the claim no longer disagrees.
rounding: The paper prints its mixing matrix to only two decimals.
bootstrap: The bootstrap misjudges the spread of the estimates.
added_octaves: The paper adds octaves as N grows, which lowers the variance further.
correlation: The power depends on the correlation, and the paper's figure and text list different correlations.
close_eigenvalues: Close eigenvalues hide a small gap, and the octaves change with N.
sorting: Sorting three or more estimates gives gaps that are not half-normal.
other_octaves: The printed value fits finer octaves than the paper states.
mixing: The result depends on the mixing matrix, which is unpublished.
octaves_and_mixing: The printed value fits finer octaves than the paper states, with another mixing matrix.
reconstruction: Mixing matrices fitted to other cells of the paper predict the printed value, one octave finer than stated.
repeated_row: In our copy of the paper this row nearly repeats that of graph, and contradicts its own RMSE.
unexplained: No experiment explains the difference.
not_examined: The cause was not looked for in full.
