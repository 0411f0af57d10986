"""The order of the operations in menus and lists. One that is not named here comes last in its menu.

A bar begins a new group within a menu.
"""

_BY_MENU = """
brightness contrast contrast_curve gamma negative normalize logarithm curve | quantize bit_plane dither
equalize local_equalize shape_histogram clahe match_histogram
grayscale convert hue_saturation color_matrix pseudo_color | channel replace_channel
    to_space from_space to_ycbcr from_ycbcr | chroma_subsample mosaic demosaic
rotate resize flip crop pad | affine warp lens polar
periodic_noise impulse_noise uniform_noise gaussian_noise poisson_noise speckle_noise camera_noise jpeg
mean geometric_mean harmonic_mean contraharmonic_mean midpoint trimmed_mean
    | median weighted_median minimum maximum | binomial gaussian | adaptive_median bilateral nl_means
restore | learned_denoise bm3d dct_denoise camera_denoise remove_impulses local_wiener | deblock destripe
convolve laplacian laplacian_sharpen unsharp
roberts sobel prewitt kirsch rosenfeld wallis gaussian_gradient gradient_direction
    | canny zero_crossings | ridges corners
frequency_filter notch wedge frequency_mask phase_shift homomorphic spectrum
    | radon back_project
wavelet_transform wavelet_filter pyramid block_code
blur_model deconvolve remove_shake
erode dilate opening closing boundary top_hat hit_or_miss
    | thin prune thicken convex_hull skeleton | reconstruct fill_holes distance
threshold auto_threshold local_threshold threshold_band select_colors grow_region | filter_objects split_objects
    | label watershed kmeans
combine paste match_template
draw_circles draw_lines draw_boxes
"""
ORDER = tuple(_BY_MENU.replace("|", "").split())
GROUP_STARTS = frozenset(group.split()[0] for group in _BY_MENU.split("|")[1:])
