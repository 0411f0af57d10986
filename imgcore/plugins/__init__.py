"""Operations that users write: declaring, finding, loading, running and checking them."""
