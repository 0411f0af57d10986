"""The names that a plugin may not have: those that were built in when plugins were first released.

This list never grows. A plugin that has the name of a later operation was there first, and must go on working.
"""

_NAMES = """
adaptive_median affine auto_threshold bilateral binomial bit_plane blur_model bm3d boundary brightness camera_denoise
canny channel chroma_subsample clahe closing color_matrix combine contraharmonic_mean contrast contrast_curve convert
convex_hull convolve crop curve dct_denoise deconvolve dilate distance dither draw_boxes draw_circles draw_lines
equalize erode fill_holes filter_objects flip frequency_filter frequency_mask from_ycbcr gamma gaussian geometric_mean
gradient_direction grayscale grow_region harmonic_mean hit_or_miss homomorphic impulse_noise kirsch laplacian
laplacian_sharpen local_equalize local_threshold local_wiener logarithm match_histogram match_template maximum mean
median midpoint minimum negative nl_means normal_noise normalize notch opening periodic_noise phase_shift prewitt
pseudo_color quantize reconstruct remove_impulses resize restore roberts rosenfeld rotate select_colors shape_histogram
skeleton sobel spectrum split_objects thicken thin threshold threshold_band to_ycbcr top_hat trimmed_mean uniform_noise
unsharp uolis wallis wedge zero_crossings
"""
RESERVED = frozenset(_NAMES.split())
