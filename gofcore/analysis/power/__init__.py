"""How often would each test notice a given departure?"""
